import { inspect } from 'node:util';
import { contains, eq, eqAll, isIn, join, limit, lte, optional, sql, SqlweaveError, where } from 'sqlweave';
import { expect, test } from 'vitest';
import { expectWords, refusalOf } from './support.js';

const SECRET = 'hunter2';
const SECRET_NUMBER = 9_876_543_210_000_000;
/** Either secret, also with separators or an exponent. */
const ANY_SECRET = /hunter2|9\D?8\D?7\D?6\D?5\D?4/;

interface Call {
  readonly run: () => unknown;
  readonly args: unknown[];
}

/** Puts off a call of a function or a tag, and keeps its arguments so that a test can look for the secret in them. */
function call(target: (...args: never[]) => unknown): (...args: unknown[]) => Call {
  return (...args) => ({ run: () => Reflect.apply(target, undefined, args), args });
}

/** Each row must pass a secret. A refusal that no value can reach is tested with its topic. */
const refusals: [name: string, call: Call, cause: RegExp, place: RegExp, remedy: RegExp][] = [
  [
    'undefined in a template',
    call(sql)`a = ${SECRET} and tenant = ${undefined}`,
    /undefined/,
    /tenant =/,
    /null|optional/,
  ],
  ['undefined in a condition', call(eqAll)({ token: SECRET, tenant: undefined }), /undefined/, /tenant/, /optional/],
  ['undefined in a list', call(isIn)('tenant', [SECRET, undefined]), /undefined/, /tenant/, /null|optional/],
  ['null in a comparison', call(eqAll)({ owner: SECRET, token: null }), /null/, /token/, /isNull/],
  [
    'null beside an operand that holds a value',
    call(eq)(sql`nullif(token, ${SECRET})`, null),
    /null/,
    /eq\(\)/,
    /isNull/,
  ],
  ['a plain object', call(sql)`settings = ${{ key: SECRET }}`, /object/, /settings =/, /sql\.json/],
  ['a promise', call(eq)('owner', Promise.resolve(SECRET)), /promise/i, /owner/, /await/i],
  ['a rounded id', call(lte)('owner', SECRET_NUMBER), /2\^53|round/, /owner/, /bigint|string/],
  ['NUL', call(contains)('title', `${SECRET}\0`), /NUL/, /title/, /remove|strip|byte/i],
  ['a Map in JSON', call(sql.json)({ prefs: new Map([[1, SECRET]]) }), /Map/, /prefs/, /convert|object|array/i],
  ['a marked value in a template', call(sql)`title = ${optional(SECRET)}`, /optional/, /title =/, /optional\(\w+, /],
  [
    'uneven rows',
    call(sql.values)([{ id: SECRET }, { id: SECRET, title: SECRET }]),
    /row/i,
    /title/,
    /missing: 'default'/,
  ],
  [
    'nothing to set',
    call(sql.set)({ title: undefined, token: SECRET }, { only: ['title'] }),
    /no key|nothing/,
    /sql\.set/,
    /skip|pass/i,
  ],
  ['a limit in a string', call(limit)(SECRET), /string|whole number/, /limit/i, /whole number/],
  ['a string as a condition', call(where)(eq('a', 1), SECRET), /string/, /where/i, /sql`|fragment/],
  ['a value in quotes', call(sql)`title = '${SECRET}'`, /quote/, /title =/, /remove|without|drop/i],
  ['an array after IN', call(sql)`owner in (${[SECRET]})`, /array/i, /owner in/, /isIn|ANY/],
  [
    'a value as a sort term',
    call(sql)`from books order by ${SECRET}`,
    /value|constant/,
    /books order by/,
    /sql\.id|orderBy/,
  ],
  ['a number after ->>', call(sql)`doc ->> ${987_654}`, /number/, /doc ->>/, /::int/],
  ['a value after interval', call(sql)`due - interval ${SECRET}`, /interval/i, /due - interval/, /::interval/],
  ['two backslashes', call(sql)`title ~ '\\d' and a = ${SECRET}`, /backslash/, /title ~/, /E'/],
  [
    'words that touch',
    call(sql)`select ${SECRET} from books${sql.raw('_old')}`,
    /touch|join|merge/,
    /books|_old/,
    /sql\.id|space/,
  ],
  [
    'a missing name',
    call(sql.raw)('$owner, $title', { owner: SECRET }),
    /no value|missing/,
    /\$title/,
    /pass|add|give/i,
  ],
  ['an unused value', call(sql.raw)('select $1', [SECRET, SECRET]), /unused|never|not use/, /\$2/, /remove|use|pass/i],
  ['no condition', call(sql)`update books set a = ${SECRET} ${where()}`, /condition/, /update/i, /sql`true`/],
  ['too many values', call(join)(Array(65_536).fill(SECRET)), /65,?535/, /query/, /array|isIn|batch/],
  ['a stringified fragment', call(String)(sql`title = ${SECRET}`), /string/, /fragment/, /sql`|\.text|debugText/],
];

test.each(refusals)('the error for %s names cause, place and remedy', (_name, { run }, ...words) => {
  expectWords(refusalOf(run)?.message, words);
});

test.each(refusals)('the error for %s holds no value', (_name, { run, args }) => {
  expect(inspect(args, { depth: null }), 'The row passes no secret, so it could not fail').toMatch(ANY_SECRET);
  const error = refusalOf(run);
  expect(error).toBeInstanceOf(Error);
  expect(error?.name).toBe('SqlweaveError');
  expect(inspect(error, { depth: null })).not.toMatch(ANY_SECRET);
});

test('instanceof knows errors of other copies, and no other value', () => {
  class Own extends SqlweaveError {}
  const twin = { [Symbol.for('sqlweave.error.SqlweaveError')]: true };
  const candidates = [twin, new Own('A', 'a'), null, 'a', new Error()];
  expect(candidates.map((each) => each instanceof SqlweaveError)).toEqual([true, true, false, false, false]);
  expect(candidates.map((each) => each instanceof Own)).toEqual([false, true, false, false, false]);
});
