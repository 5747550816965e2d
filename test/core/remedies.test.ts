import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { checkout } from '../support/install.js';

const HEAD = `import * as s from '../src/core/index.js'; import { from, t, table, update } from '../src/typed/index.js'; \
const users = table('users', { id: t.integer(), name: t.text(), tags: t.text().array() }); \
declare const text: string | undefined, n: number | null, list: string[] | undefined;`;

const OPTIONAL = 'wrap what may be undefined or null in optional()';
const WHEN = "x && … can give '', 0 or null, so write when(x, …) or optional(x, build)";

const SLIPS = [
  ["s.eq('a', text)", OPTIONAL],
  ['s.gte(users.id, n)', OPTIONAL],
  ["s.between('a', 1, text)", OPTIONAL],
  ["s.contains('a', text)", OPTIONAL],
  ["s.like('a', text)", OPTIONAL],
  ['s.has(users.tags, text)', OPTIONAL],
  ["s.hasAny('a', list)", OPTIONAL],
  ["s.isIn('a', list)", OPTIONAL],
  ['s.notIn(users.name, list)', OPTIONAL],
  ["s.where(text && s.eq('a', text))", WHEN],
  ["s.having([text && s.eq('a', text)])", WHEN],
  ["s.and(s.eq('b', 1), n && s.eq('a', n))", WHEN],
  ['s.or(text && s.eq(users.name, text))', WHEN],
  ["s.orderBy(n && 'a')", WHEN],
  ['from(users).where(text && s.eq(users.name, text))', WHEN],
  ['from(users).select().having(s.eq(users.id, 1), n && s.eq(users.id, n))', WHEN],
  ['update(users).set({ id: 1 }).where(text && s.eq(users.name, text))', WHEN],
];

/** By line. */
const messages = new Map<number, string>();

beforeAll(() => {
  const path = join(checkout, 'test/slips.ts');
  const options = {
    strict: true,
    lib: ['lib.es2023.d.ts'],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: [],
  };
  const file = ts.createSourceFile(path, [HEAD, ...SLIPS.map(([code]) => `${code};`)].join('\n'), options.target);
  const host = ts.createCompilerHost(options);
  const program = ts.createProgram([path], options, {
    ...host,
    getSourceFile: (name, ...rest) => (name === path ? file : host.getSourceFile(name, ...rest)),
  });
  for (const { start = 0, messageText } of program.getSemanticDiagnostics(file))
    messages.set(file.getLineAndCharacterOfPosition(start).line, ts.flattenDiagnosticMessageText(messageText, '\n'));
  expect(messages.get(0)).toBeUndefined();
});

test.each(SLIPS.map(([code, remedy], index) => ({ code, remedy, line: index + 1 })))(
  "the compiler's error for $code names the remedy",
  ({ remedy, line }) => expect(messages.get(line)).toContain(remedy),
);
