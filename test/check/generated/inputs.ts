export interface InputKind {
  type: string;
  /** A value for each way in which the `tests`, taken together, can come out. `undefined` is a missing one. */
  values: readonly unknown[];
  /** Expressions whose truth is asked. `$` stands for the input. */
  tests: readonly string[];
  /** What a default may be. */
  fallback?: string;
}

/** Strings and numbers that are a state of their own, and so are not what a report means by "given". */
export const SINGLED_OUT: readonly unknown[] = ['', 'all', 0, 7];

const listsOf = (items: readonly unknown[]) => [
  [],
  ...items.map((item) => [item]),
  ...items.flatMap((first) => items.map((second) => [first, second])),
];

const PRESENCE = ['$', '!$', '$ === undefined', '$ !== undefined', '$ == null', '$ != null'];

export const INPUT_KINDS = {
  flag: { type: 'boolean', values: [false, true], tests: ['$', '!$', '$ === true', '$ === false'] },
  optionalFlag: {
    type: 'boolean',
    values: [undefined, false, true],
    tests: [...PRESENCE, '$ === false', '$ !== false', '($ ?? true)'],
    fallback: 'true',
  },
  optionalText: {
    type: 'string',
    values: [undefined, '', 'all', 'ada'],
    tests: [...PRESENCE, "$ === ''", "$ === 'all'", "$ !== 'all'", "typeof $ === 'string'", "($ || 'all') === 'all'"],
    fallback: "'all'",
  },
  nullableText: {
    type: 'string | null',
    values: [undefined, null, '', 'ada'],
    tests: [...PRESENCE, '$ === null', '$ !== null', '$?.length', 'Boolean($)'],
    fallback: 'null',
  },
  optionalNumber: {
    type: 'number',
    values: [undefined, 0, 7, 3],
    tests: [...PRESENCE, '$ === 0', '$ === 7', '7 !== $', '($ ?? 7) === 7', "typeof $ === 'number'"],
    fallback: '0',
  },
  amount: {
    type: 'number',
    values: [0, 3, 10, 50, 500],
    tests: ['$', '$ > 10', '$ >= 10', '$ <= 10', '100 < $', '$ * 2 > 20', '$ - 10 === 0', 'Math.min($, 100) !== $'],
  },
  prefixed: {
    type: 'string',
    values: ['', 'ada', '-', '-ada'],
    tests: ['$', "$.startsWith('-')", "!$.startsWith('-')", "$ === '-'", '$.length > 0', "$[0] === '-'"],
  },
  key: {
    type: "'a' | 'b' | 'c'",
    values: ['a', 'b', 'c'],
    tests: ["$ === 'a'", "$ !== 'b'", "['a', 'c'].includes($)", "$.toUpperCase() === 'C'", "new Set(['b']).has($)"],
  },
  optionalKey: {
    type: "'a' | 'b' | 'c'",
    values: [undefined, 'a', 'b', 'c'],
    tests: [...PRESENCE, "$ === 'a'", "$ !== 'c'", "($ ?? 'b') === 'b'", "$?.startsWith('c')", "`by_${$}` === 'by_b'"],
    fallback: "'b'",
  },
  enumeration: {
    type: 'Level',
    values: [0, 1, 2],
    tests: ['$', '$ === Level.Low', '$ !== Level.High', '$ >= Level.Middle'],
  },
  numbers: {
    type: 'number[]',
    values: listsOf([3]),
    tests: ['$.length', '$.length === 0', '$.length > 1', '$.length === 1', '$[0] !== undefined'],
  },
  optionalNumbers: {
    type: 'readonly number[]',
    values: [undefined, ...listsOf([3])],
    tests: [...PRESENCE, '$?.length', '($ ?? []).length > 1', '$?.length === 0', 'Array.isArray($)'],
    fallback: '[]',
  },
  keys: {
    type: "('a' | 'b')[]",
    values: listsOf(['a', 'b']),
    tests: [
      '$.length > 0',
      "$.includes('a')",
      "$.some((each) => each === 'b')",
      "$.every((each) => each === 'a')",
      "$.filter((each) => each !== 'a').length > 1",
      "$.find((each) => each !== 'b')",
      "$.indexOf('b') === 1",
      "$.at(-1) === 'a'",
    ],
  },
  rules: {
    type: '{ on: boolean }[]',
    values: listsOf([{ on: false }, { on: true }]),
    tests: [
      '$.some((rule) => rule.on)',
      '$.every(({ on }) => on)',
      '$[0]?.on',
      '$.map((rule) => rule.on).includes(false)',
    ],
  },
  discriminated: {
    type: "{ kind: 'all' } | { kind: 'aged'; age: number } | { kind: 'named'; name?: string }",
    values: [
      { kind: 'all' },
      { kind: 'aged', age: 0 },
      { kind: 'aged', age: 3 },
      { kind: 'named' },
      { kind: 'named', name: '' },
      { kind: 'named', name: 'ada' },
    ],
    tests: [
      "$.kind === 'all'",
      "$.kind !== 'aged'",
      "($.kind === 'aged' && $.age)",
      "($.kind === 'named' && $.name)",
      "($.kind === 'named' && $.name === undefined)",
      "'age' in $",
    ],
  },
  mixed: {
    type: 'string | number',
    values: ['', 'ada', 0, 3],
    tests: ['$', "typeof $ === 'string'", "typeof $ !== 'number'", '$ === 0', "$ === ''"],
  },
  nested: {
    type: '{ deep?: { on: boolean } }',
    values: [undefined, {}, { deep: { on: false } }, { deep: { on: true } }],
    tests: [...PRESENCE, '$?.deep', '$?.deep?.on', '$?.deep?.on === false', '($ && !$.deep)'],
    fallback: '{}',
  },
  changes: {
    type: '{ age?: number; team_id?: number }',
    values: [{}, ...[0, 3].flatMap((age) => [{ age }, { team_id: age }, { age, team_id: 0 }, { age, team_id: 3 }])],
    tests: [
      '$.age',
      '$.team_id !== undefined',
      'Object.values($).some((value) => value !== undefined)',
      'Object.entries($).filter(([, value]) => value !== undefined).length > 1',
    ],
  },
  range: {
    type: '{ low: number; high: number }',
    values: [
      { low: 3, high: 5 },
      { low: 3, high: 3 },
      { low: 5, high: 3 },
    ],
    // The checker relates an input to literals, not to another input: two such comparisons would be "not checked".
    tests: ['$.low < $.high', '!($.low < $.high)'],
  },
} satisfies Record<string, InputKind>;

export type KindName = keyof typeof INPUT_KINDS;

export type Input = Readonly<Record<string, unknown>>;

/** The values that each input of a function can have. */
export type Domains = Readonly<Record<string, readonly unknown[]>>;

export function everyInput(domains: Domains): Input[] {
  return Object.entries(domains).reduce<Input[]>(
    (inputs, [name, values]) =>
      inputs.flatMap((input) => values.map((value) => (value === undefined ? input : { ...input, [name]: value }))),
    [{}],
  );
}
