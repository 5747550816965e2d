import type { Constructs, Draft } from './draft.js';
import { fragment } from './fragments.js';
import { template, type Role } from './leaves.js';
import { boolean, predicate } from './predicates.js';

const TEAMS = template('left join teams t on t.id = u.team_id');

export const part = (draft: Draft, role: Role) => fragment(draft, role, draft.random.pick([1, 1, 2, 3]));

const sometimes = (draft: Draft, role: Role) => (draft.random.chance(0.4) ? part(draft, role) : 'sql.empty');

/** A join, and a condition that needs it. */
export const JOINS: Constructs<[], [join: string, condition: string]> = {
  'a join switched on by the test that uses it': (draft) => {
    const test = predicate(draft);
    return [`when(${test}, ${TEAMS})`, `(!(${test}) ? sql.empty : eq('t.tier', 1))`];
  },
  'a join switched on by the filter that uses it': (draft) => {
    const tier = draft.input('optionalNumber')?.code;
    return tier ? [`when(${tier} !== undefined, ${TEAMS})`, `gte('t.tier', optional(${tier}))`] : undefined;
  },
  'a join that is missing for a falsy value': (draft) => {
    const title = draft.input('optionalText', 'nullableText')?.code;
    return title && draft.plants(1) ? [`when(${title}, ${TEAMS})`, `eq('t.title', optional(${title}))`] : undefined;
  },
  'a join switched on by another test': (draft) =>
    draft.plants(1) ? [`when(${predicate(draft)}, ${TEAMS})`, `when(${predicate(draft)}, eq('t.tier', 1))`] : undefined,
};

/** The conditions of an `UPDATE` or a `DELETE`, which may all be absent if that is the fault. */
function writeConditions(draft: Draft): string {
  if (!draft.plants(0.5)) return `eq('u.id', 1), ${part(draft, 'condition')}`;
  draft.constructs.add('a write that may lose its WHERE');
  return part(draft, 'condition');
}

export const STATEMENTS: Constructs = {
  'a select': (draft) => {
    const columns = `join([${template('u.id')}, ${sometimes(draft, 'column')}])`;
    return template(
      `select \${${columns}} from users u \${where(${part(draft, 'condition')})} \${orderBy(${sometimes(draft, 'sort')})}`,
    );
  },
  'a select with a join': (draft) => {
    const [join, condition] = draft.choose(JOINS);
    return template(`select u.id from users u \${${join}} \${where(${condition}, ${sometimes(draft, 'condition')})}`);
  },
  'a correlated subquery': (draft) => {
    const conditions = `where(${template('t.id = u.team_id')}, ${part(draft, 'condition')})`;
    const subquery = draft.constant('subquery', template(`select 1 from teams t \${${conditions}}`));
    return template(`select u.id from users u where \${exists(${subquery})}`);
  },
  'a statement that grows': (draft) => {
    const name = draft.name('query');
    draft.body.push(
      `let ${name} = ${template(`select u.id from users u \${where(${part(draft, 'condition')})}`)};`,
      `if (${predicate(draft)}) ${name} = ${template(`\${${name}} \${orderBy(${part(draft, 'sort')})}`)};`,
    );
    return name;
  },
  'an update': (draft) => template(`update users u set age = \${1} \${where(${writeConditions(draft)})}`),
  'an update of given columns': (draft) =>
    draft.using(['changes'], (changes) => {
      const cells = draft.plants(0.4) ? changes : `{ ...${changes}, name: 'ada' }`;
      return template(`update users u \${sql.set(${cells})} \${where(${writeConditions(draft)})}`);
    }),
  'an insert': (draft) =>
    draft.using(['numbers'], (scores) => {
      const column = draft.plants(0.4) ? 'bdoy' : 'body';
      const row = `{ score, ...(${boolean(draft)} && { ${column}: 'hello' }) }`;
      if (!draft.plants(0.4)) draft.body.push(`if (${scores}.length === 0) return undefined;`);
      return template(`insert into notes \${sql.values(${scores}.map((score) => (${row})))}`);
    }),
  'a delete': (draft) => template(`delete from users u \${where(${writeConditions(draft)})}`),
  'a typed select': (draft) => {
    const name = draft.name('builder');
    draft.body.push(
      `let ${name} = from(u).where(${part(draft, 'condition')});`,
      `if (${predicate(draft)}) ${name} = ${name}.orderBy(${part(draft, 'sort')});`,
    );
    return `${name}.select({ id: u.id })`;
  },
  'a typed update': (draft) => `update(u).set({ age: ${template('u.age + 1')} }).where(${writeConditions(draft)})`,
};
