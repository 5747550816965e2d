import type { Constructs, Draft } from './draft.js';

/** Where a fragment goes in a statement on `users u`. */
export type Role = 'column' | 'condition' | 'sort';

export const template = (text: string) => `sql\`${text}\``;

const FIXED: Record<Role, readonly string[]> = {
  column: [template('u.name'), template('u.age + ${1} as older'), "sql.id('u', 'team_id')", "sql.raw('u.age')"],
  condition: [template('u.age > ${18}'), "eq('u.name', 'ada')", "isNull('u.team_id')", template('u.age is null')],
  sort: ["desc('u.age')", "asc('u.name', { nulls: 'last' })", template('lower(u.name)')],
};

/** Conditions that send an input to the server. */
export const FILTERS: Constructs = {
  'optional(value)': (draft) => draft.using(['optionalNumber'], (age) => `gte('u.age', optional(${age}))`),
  'optional(value, build)': (draft) =>
    draft.using(
      ['optionalText', 'nullableText'],
      (name) => `optional(${name}, (given) => ${template('u.name = ${given}')})`,
    ),
  'a value with ??': (draft) => draft.using(['optionalNumber'], (age) => `eq('u.age', ${age} ?? 18)`),
  'a narrowed value': (draft) =>
    draft.using(['optionalText', 'nullableText'], (name) => `(${name} ? contains('u.name', ${name}) : sql.empty)`),
  'a list as a value': (draft) =>
    draft.using(['numbers', 'optionalNumbers'], (ids) => `isIn('u.id', optional(${ids}))`),
  arithmetic: (draft) => draft.using(['amount'], (age) => template(`u.age < \${Math.round(${age}) * 2 + 1}`)),
  'Object.entries of an input': (draft) =>
    draft.using(
      ['changes'],
      (changes) => `and(Object.entries(${changes}).map(([column, value]) => eq(sql.id('u', column), optional(value))))`,
    ),
  'a name made from a key': (draft) =>
    draft.using(['key'], (key) => `isNotNull(\`u.\${{ a: 'age', b: 'name', c: 'id' }[${key}]}\`)`),
};

export const FAULTS: Constructs = {
  'a wrong column': (draft) => draft.random.pick([template('u.nmae'), "isNull('u.agee')", "sql.id('u', 'Name')"]),
  'a syntax slip': (draft) => template(draft.random.pick(['u.age = = 1', 'lower(u.name,)'])),
  'a wrong operator': () => template('u.name > u.age'),
  'a wrong column for one key': (draft) =>
    draft.using(['key'], (key) => `isNull(sql.id('u', { a: 'age', b: 'nmae', c: 'id' }[${key}]))`),
  'undefined in eq()': (draft) => draft.using(['optionalNumber'], (age) => `eq('u.age', // @ts-ignore\n${age})`),
  'a first item that may be missing': (draft) => draft.using(['numbers'], (ids) => `eq('u.id', ${ids}[0])`),
  'a key that a record lacks': (draft) =>
    draft.using(['key'], (key) => {
      const ages = draft.declare('AGES', (name) => `const ${name}: Record<string, number> = { a: 1, c: 2 };`);
      return `eq('u.age', ${ages}[${key}])`;
    }),
  'an array in IN (…)': (draft) => draft.using(['numbers'], (ids) => template(`u.id in (\${${ids}})`)),
  'a list that may be empty': (draft) => draft.using(['numbers'], (ids) => template(`u.id in (\${join(${ids})})`)),
};

export function leaf(draft: Draft, role: Role): string {
  if (draft.plants(0.25)) return draft.choose(FAULTS);
  if (role === 'condition' && draft.random.chance(0.4)) {
    return draft.choose({ ...FILTERS, 'a fixed condition': () => draft.random.pick(FIXED.condition) });
  }
  return draft.random.pick(FIXED[role]);
}

/** A fragment that reads no input, and so can stand outside the function. */
export function fixedLeaf(draft: Draft, role: Role): string {
  return draft.plants(0.25) ? template('u.nmae') : draft.random.pick(FIXED[role]);
}
