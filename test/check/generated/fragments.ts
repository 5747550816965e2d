import type { Constructs, Draft } from './draft.js';
import { fixedLeaf, leaf, template, type Role } from './leaves.js';
import { boolean, predicate } from './predicates.js';

/** Writes the parts of a fragment, which have its role. */
interface Parts {
  any(): string;
  fixed(): string;
  /** One fragment from an array of them. */
  combine(list: string): string;
}

/** A variable that `statements` assign to. */
function assigned(draft: Draft, initial: string, statements: (name: string) => string): string {
  const name = draft.name('part');
  draft.body.push(`let ${name}: Fragment = ${initial};`, statements(name));
  return name;
}

/** An array that `statements` push to. */
function pushed(draft: Draft, parts: Parts, statements: (name: string) => string): string {
  const name = draft.constant('list', '[]', 'Fragment[]');
  draft.body.push(statements(name));
  return parts.combine(name);
}

const CHOICES: Constructs<[Parts]> = {
  'when()': (draft, parts) => `when(${predicate(draft)}, ${parts.any()})`,
  'when() with a function': (draft, parts) => `when(${predicate(draft)}, () => ${parts.any()})`,
  'optional() round a fragment': (draft, parts) =>
    draft.using(
      ['optionalText', 'nullableText', 'optionalNumber', 'optionalFlag', 'optionalKey'],
      (input) => `optional(${input}, () => ${parts.any()})`,
    ),
  '?:': (draft, parts) => `(${predicate(draft)} ? ${parts.any()} : ${parts.any()})`,
  '&& and ||': (draft, parts) => `((${predicate(draft)} && ${parts.any()}) || ${parts.any()})`,
  '??': (draft, parts) =>
    `(${draft.constant('maybe', `${predicate(draft)} ? ${parts.any()} : undefined`)} ?? ${parts.any()})`,
  '??=': (draft, parts) => {
    const name = draft.name('part');
    draft.body.push(
      `let ${name}: Fragment | null = ${predicate(draft)} ? ${parts.any()} : null;`,
      `${name} ??= ${parts.any()};`,
    );
    return `${name}!`;
  },
  'if and else': (draft, parts) =>
    assigned(
      draft,
      parts.any(),
      (name) =>
        `if (${predicate(draft)}) ${name} = ${parts.any()};\nelse if (${predicate(draft)}) ${name} = ${parts.any()};`,
    ),
  'switch with fall-through': (draft, parts) =>
    draft.using(['key', 'optionalKey'], (key) =>
      assigned(
        draft,
        'sql.empty',
        (name) =>
          `switch (${key}) { case 'a': ${name} = ${parts.any()}; case 'b': ${name} = ${parts.combine(`[${name}, ${parts.any()}]`)}; break; default: ${name} = ${parts.any()}; }`,
      ),
    ),
  'switch on a discriminant': (draft, parts) =>
    draft.using(
      ['discriminated'],
      (input) =>
        `((by) => { switch (by.kind) { case 'all': return ${parts.any()}; case 'aged': return when(by.age, ${parts.any()}); case 'named': return optional(by.name, () => ${parts.any()}); } })(${input})`,
    ),
  'a record indexed by a key': (draft, parts) =>
    draft.using(['key'], (key) => {
      const record = `{ a: ${parts.fixed()}, b: ${parts.fixed()}, c: ${parts.fixed()}, unused: ${parts.fixed()} }`;
      return `${draft.declare('BY_KEY', (name) => `const ${name} = ${record} as const;`)}[${key}]`;
    }),
  'a record of functions': (draft, parts) =>
    draft.using(['key', 'optionalKey'], (key) => {
      const record = `{ a: () => ${parts.any()}, b: () => ${parts.any()}, c: () => sql.empty }`;
      return `${draft.constant('builders', record)}[${key} ?? 'a']()`;
    }),
  'a Map': (draft, parts) =>
    draft.using(
      ['key', 'optionalText'],
      (key) =>
        `(new Map<unknown, Fragment>([['${key.includes('key') ? 'a' : 'all'}', ${parts.any()}]]).get(${key}) ?? ${parts.any()})`,
    ),
  'destructuring with a default': (draft, parts) => {
    const name = draft.name('part');
    const holder = `${predicate(draft)} ? { chosen: ${parts.any()} } : {}`;
    draft.body.push(`const { chosen: ${name} = ${parts.any()} }: { chosen?: Fragment } = ${holder};`);
    return name;
  },
  'a spread of an object': (draft, parts) =>
    `({ chosen: ${parts.any()}, ...(${boolean(draft)} && { chosen: ${parts.any()} }) }).chosen`,
};

const LISTS: Constructs<[Parts]> = {
  'if with push': (draft, parts) =>
    pushed(draft, parts, (list) =>
      [1, 2].map(() => `if (${predicate(draft)}) ${list}.push(${parts.any()});`).join('\n'),
    ),
  'a spread of an array': (draft, parts) =>
    parts.combine(`[${parts.any()}, ...(${predicate(draft)} ? [${parts.any()}] : [])]`),
  'for…of': (draft, parts) =>
    draft.using(['keys'], (keys) =>
      pushed(draft, parts, (list) => {
        const jump = draft.random.pick(['continue', 'break']);
        return `for (const key of ${keys}) { if (key === 'a') ${jump}; ${list}.push(${parts.any()}); }`;
      }),
    ),
  'a counted loop': (draft, parts) =>
    draft.using(['numbers', 'keys', 'rules'], (items) =>
      pushed(
        draft,
        parts,
        (list) =>
          `for (let at = 0; at < ${items}.length; at++) ${list}.push(at > 0 ? ${parts.any()} : ${parts.any()});`,
      ),
    ),
  'a while loop': (draft, parts) =>
    draft.using(['keys'], (keys) =>
      pushed(draft, parts, (list) => {
        const rest = draft.constant('rest', `[...${keys}]`);
        return `while (${rest}.length > 0) ${list}.unshift(${rest}.pop() === 'b' ? ${parts.any()} : ${parts.any()});`;
      }),
    ),
  'destructuring of an array': (draft, parts) =>
    draft.using(['keys'], (keys) => {
      const [first, rest] = [draft.name('first'), draft.name('rest')];
      draft.body.push(`const [${first} = 'b', ...${rest}] = ${keys};`);
      return parts.combine(`[when(${first} === 'b', ${parts.any()}), ...${rest}.map(() => ${parts.any()})]`);
    }),
  forEach: (draft, parts) =>
    draft.using(['numbers', 'optionalNumbers'], (items) =>
      pushed(draft, parts, (list) => `${items}?.forEach(() => { ${list}.push(${parts.any()}); });`),
    ),
  map: (draft, parts) =>
    draft.using(['keys'], (keys) =>
      parts.combine(`${keys}.map((key) => key === 'a' ? ${parts.any()} : ${parts.any()})`),
    ),
  'filter and flatMap': (draft, parts) =>
    draft.using(['rules'], (rules) => parts.combine(`${rules}.filter(({ on }) => on).flatMap(() => [${parts.any()}])`)),
  reduce: (draft, parts) =>
    draft.using(
      ['rules'],
      (rules) => `${rules}.reduce<Fragment>((last, rule) => rule.on ? ${parts.any()} : last, ${parts.any()})`,
    ),
  'Object.entries of a record': (draft, parts) => {
    const wanted = draft.constant('wanted', `{ x: ${predicate(draft)}, y: ${predicate(draft)} }`);
    const record = draft.constant('record', `{ x: ${parts.any()}, y: ${parts.any()} }`, 'Record<string, Fragment>');
    return parts.combine(`Object.entries(${wanted}).filter(([, on]) => on).map(([name]) => ${record}[name])`);
  },
};

const CALLS: Constructs<[Parts]> = {
  'a constant fragment': (draft, parts) => draft.declare('PART', (name) => `const ${name} = ${parts.fixed()};`),
  'a template round a fragment': (_draft, parts) => template(`\${${parts.any()}}`),
  'a closure': (draft, parts) =>
    `${draft.constant('build', `(on: unknown) => on ? ${parts.any()} : ${parts.any()}`)}(${predicate(draft)})`,
  'a closure that changes a variable': (draft, parts) =>
    assigned(draft, parts.any(), (name) => {
      const set = draft.constant('set', `(part: Fragment) => { ${name} = part; }`);
      return `if (${predicate(draft)}) ${set}(${parts.any()});`;
    }),
  'a function that gives a fragment': (draft, parts) => {
    const body = `if (!on) return ${parts.fixed()}; return ${parts.fixed()};`;
    return `${draft.declare('give', (name) => `function ${name}(on: unknown): Fragment { ${body} }`)}(${predicate(draft)})`;
  },
  'a function that takes fragments': (draft, parts) => `either(${predicate(draft)}, ${parts.any()}, ${parts.any()})`,
  'a function that gives a function': (draft, parts) => `onlyIf(${predicate(draft)})(${parts.any()})`,
  'rest parameters': (draft, parts) =>
    parts.combine(`present(${boolean(draft)} && ${parts.any()}, ${boolean(draft)} && ${parts.any()})`),
  'a method of an object': (draft, parts) => {
    const object = `{ part: ${parts.any()}, get(on: unknown) { return when(on, this.part); } }`;
    return `${draft.constant('holder', object)}.get(${predicate(draft)})`;
  },
  'a class with state': (draft, parts) =>
    parts.combine(`new Collector().add(${parts.any()}).addIf(${predicate(draft)}, ${parts.any()}).parts`),
  'a subclass': (draft, parts) => {
    const method = `override part(): Fragment { return this.on ? ${parts.fixed()} : super.part(); }`;
    const subclass = draft.declare('Special', (name) => `class ${name} extends Switched { ${method} }`);
    return `new ${subclass}(${predicate(draft)}).build()`;
  },
};

export const FRAGMENTS = { ...CHOICES, ...LISTS, ...CALLS };

/** An expression that gives a fragment, which may be absent. */
export function fragment(draft: Draft, role: Role, depth: number): string {
  if (depth === 0) return leaf(draft, role);
  return draft.choose(FRAGMENTS, {
    any: () => fragment(draft, role, draft.random.chance(0.4) ? depth - 1 : 0),
    fixed: () => fixedLeaf(draft, role),
    combine: (list) => `${role === 'condition' ? draft.random.pick(['and', 'or']) : 'join'}(${list})`,
  });
}
