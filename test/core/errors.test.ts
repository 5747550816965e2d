import { inspect } from 'node:util';
import { contains, eq, isIn, join, limit, lte, optional, sql, where } from 'sqlweave';
import { expect, test } from 'vitest';
import { refusalOf, untyped } from './support.js';

const SECRET = 'hunter2';
const SECRET_NUMBER = 9_876_543_210_000_000;

const refusals: [name: string, build: () => unknown, cause: RegExp, place: RegExp, remedy: RegExp][] = [
  [
    'undefined in a template',
    () => sql`a = ${SECRET} and tenant = ${untyped(undefined)}`,
    /undefined/,
    /tenant =/,
    /null|optional/,
  ],
  ['undefined in a condition', () => eq('tenant', untyped(undefined)), /undefined/, /tenant/, /optional/],
  ['undefined in a list', () => isIn('tenant', [SECRET, untyped(undefined)]), /undefined/, /tenant/, /null|optional/],
  ['null in a comparison', () => eq('token', untyped(null)), /null/, /token/, /isNull/],
  ['a plain object', () => sql`settings = ${untyped({ key: SECRET })}`, /object/, /settings =/, /sql\.json/],
  ['a promise', () => eq('owner', untyped(Promise.resolve(SECRET))), /promise/i, /owner/, /await/i],
  ['a rounded id', () => lte('owner', SECRET_NUMBER), /2\^53|round/, /owner/, /bigint|string/],
  ['NUL', () => contains('title', `${SECRET}\0`), /NUL/, /title/, /remove|strip|byte/i],
  [
    'a Map in JSON',
    () => sql.json(untyped({ prefs: new Map([[1, SECRET]]) })),
    /Map/,
    /prefs/,
    /convert|object|array/i,
  ],
  [
    'a marked value in a template',
    () => sql`title = ${untyped(optional(SECRET))}`,
    /optional/,
    /title =/,
    /optional\(\w+, /,
  ],
  [
    'uneven rows',
    () => sql.values([{ id: SECRET }, { id: SECRET, title: SECRET }]),
    /row/i,
    /title/,
    /missing: 'default'/,
  ],
  ['nothing to set', () => sql.set({ title: undefined }), /no key|nothing/, /sql\.set/, /skip|pass/i],
  ['a limit in a string', () => limit(untyped(SECRET)), /string|whole number/, /limit/i, /whole number/],
  ['a long name', () => sql.id('é'.repeat(32)), /63/, /sql\.id|é/, /short/i],
  ['a string as a condition', () => where(eq('a', 1), untyped(SECRET)), /string/, /where/i, /sql`|fragment/],
  ['a value in quotes', () => sql`title = '${SECRET}'`, /quote/, /title =/, /remove|without|drop/i],
  ['an array after IN', () => sql`owner in (${[SECRET]})`, /array/i, /owner in/, /isIn|ANY/],
  [
    'a value as a sort term',
    () => sql`from books order by ${SECRET}`,
    /value|constant/,
    /books order by/,
    /sql\.id|orderBy/,
  ],
  ['a number after ->>', () => sql`doc ->> ${987_654}`, /number/, /doc ->>/, /::int/],
  ['a value after interval', () => sql`due - interval ${SECRET}`, /interval/i, /due - interval/, /::interval/],
  ['two backslashes', () => sql`title ~ '\\d' and a = ${SECRET}`, /backslash/, /title ~/, /E'/],
  [
    'words that touch',
    () => sql`select ${SECRET} from books${sql.raw('_old')}`,
    /touch|join|merge/,
    /books|_old/,
    /sql\.id|space/,
  ],
  [
    'a missing name',
    () => sql.raw('$owner, $title', { owner: SECRET }),
    /no value|missing/,
    /\$title/,
    /pass|add|give/i,
  ],
  ['an unused value', () => sql.raw('select $1', [SECRET, SECRET]), /unused|never|not use/, /\$2/, /remove|use|pass/i],
  ['no condition', () => sql`update books set a = ${SECRET} ${where()}`, /condition/, /update/i, /sql`true`/],
  ['too many values', () => join(Array<string>(65_536).fill(SECRET)), /65,?535/, /query/, /array|isIn|batch/],
  ['a stringified fragment', () => String(sql`title = ${SECRET}`), /string/, /fragment/, /sql`|\.text|debugText/],
];

test.each(refusals)('the error for %s names cause, place and remedy', (_name, build, ...patterns) => {
  const message = refusalOf(build)?.message;
  for (const pattern of patterns) expect(message).toMatch(pattern);
});

test.each(refusals)('the error for %s holds no value', (_name, build) => {
  const error = refusalOf(build);
  expect(error).toBeInstanceOf(Error);
  expect(error?.name).toBe('SqlweaveError');
  expect(inspect(error, { depth: null })).not.toMatch(new RegExp(`${SECRET}|987654`));
});
