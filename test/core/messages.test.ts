import * as sqlweave from 'sqlweave';
import {
  and,
  asc,
  between,
  compile,
  debugText,
  desc,
  eq,
  eqAll,
  exists,
  groupBy,
  has,
  hasAll,
  having,
  isIn,
  isNotNull,
  isNull,
} from 'sqlweave';
import {
  join,
  like,
  limit,
  not,
  notIn,
  offset,
  optional,
  or,
  orderBy,
  sql,
  SqlweaveError,
  when,
  where,
  contains,
} from 'sqlweave';
import { expect, test } from 'vitest';
import { outcomeOf, refusalOf, template, untyped } from './support.js';

const seven = untyped(7);
const missing = untyped(undefined);
const open = sql`(a`;

const HELPERS =
  'eq ne lt lte gt gte isDistinctFrom isNotDistinctFrom isIn notIn like ilike contains startsWith endsWith has hasAll hasAny containedBy';

test.each(HELPERS.split(' '))('%s names itself and its column', (name) => {
  const helper = sqlweave[name as 'eq'];
  expect(outcomeOf(() => helper('a', missing))).toMatch(new RegExp(`^UNDEFINED_VALUE ${name}\\(\\) on \`a\`: `));
});

test.each<[build: () => unknown, refusal: string]>([
  [() => (sql as any)('a'), 'INVALID_TEMPLATE sql(): sql is a tag. Write sql`…`, or sql.raw(text) for trusted text.'],
  [
    () => sql`a ${1} b ${missing} c`,
    'UNDEFINED_VALUE Interpolation 2 of `a ${…} b ${…} c`: the value is undefined. Pass null for NULL, or use optional() to leave a filter out.',
  ],
  [
    () => template(['a\0']),
    'INVALID_TEMPLATE sql`…`: the text holds NUL or a lone surrogate, which PostgreSQL text cannot. Remove it.',
  ],
  [
    () => sql`select 'a`,
    "INVALID_TEMPLATE sql`…` at `select 'a`: a quote is never closed. Close it in the same fragment.",
  ],
  [
    () => sql`select /* a`,
    'INVALID_TEMPLATE sql`…` at `select /* a`: a comment is never closed. Close it in the same fragment.',
  ],
  [
    () => sql`select $1`,
    'INVALID_TEMPLATE sql`…` at `select $1`: a typed $n has no value. Use ${…}, or sql.raw(text, values).',
  ],
  [
    () => sql`select 1\n`,
    'INVALID_TEMPLATE sql`…` at `select 1\\n`: text is sent as typed, so \\n or \\r ends no line. Type a line break.',
  ],
  [
    () => sql`/*+ a ${1} */`,
    'MISPLACED_VALUE sql`…` at `/*+ a ${…} */`: a hint takes no interpolation. Build the whole hint with sql.raw().',
  ],
  [
    () => sql`a_first_column, a_second_column, a_third_column,   'some text ${1} and more of it, and more'`,
    "MISPLACED_VALUE sql`…` at `…nd_column, a_third_column, 'some text ${…} and more of it, and mo…`: an interpolation inside quotes would be plain text. Drop the quotes; use sql.id() for a name, contains() for a pattern.",
  ],
  [
    () => sql`a_first_column, a_second_column, a_third_column, 'some text \\d and more of it, and more'`,
    "INVALID_TEMPLATE sql`…` at `…cond_column, a_third_column, 'some text \\\\d and more of it, and…`: text is sent as typed, so \\\\ is two backslashes. Write one, or use E'…' or $$…$$ to mean two.",
  ],
  [
    () => sql`${sql`'a'`} ${sql`'b'`}`,
    "INVALID_TEMPLATE Between `'a'` and `'b'`: two quoted strings meet, and would be read as one. Put a comma or || between them.",
  ],
  [() => sql.raw(seven), 'INVALID_TEMPLATE sql.raw(): the text is a number. Pass a string.'],
  [
    () => sql.raw('\0'),
    'INVALID_TEMPLATE sql.raw(): the text holds NUL or a lone surrogate, which PostgreSQL text cannot. Remove it.',
  ],
  [
    () => sql.raw('\0', []),
    'INVALID_TEMPLATE sql.raw(): the text holds NUL or a lone surrogate, which PostgreSQL text cannot. Remove it.',
  ],
  [() => sql.raw("'"), "INVALID_TEMPLATE sql.raw() at `'`: a quote is never closed. Close it in the same fragment."],
  [
    () => sql.raw("'", []),
    "INVALID_TEMPLATE sql.raw() at `'`: a quote is never closed. Close it in the same fragment.",
  ],
  [
    () => sql.raw('$1', seven),
    'PARAMETER_MISMATCH sql.raw(): the values are a number. Pass an array or a plain object.',
  ],
  [
    () => sql.raw('$a', sql`a`),
    'PARAMETER_MISMATCH sql.raw(): the values are a fragment. Pass an array or a plain object.',
  ],
  [
    () => sql.raw('$a', new Map()),
    'PARAMETER_MISMATCH sql.raw(): the values are a Map. Pass an array or a plain object.',
  ],
  [
    () => sql.raw('$a1', [1]),
    'PARAMETER_MISMATCH $a1 of `$a1`: an array fills $1…$n, and an object fills $names. Use one style.',
  ],
  [
    () => sql.raw('$1a', [1]),
    'PARAMETER_MISMATCH $1a of `$1a`: an array fills $1…$n, and an object fills $names. Use one style.',
  ],
  [
    () => sql.raw('$1, $3', [1, 2, 3]),
    'PARAMETER_MISMATCH sql.raw() of `$1, $3`: value 2 is never used. Remove it, or use $2.',
  ],
  [
    () => sql`select $$ $a $$, a_first_column, a_second_column, a_third_column, ${sql.raw('$1')}, ${2}`,
    'PARAMETER_MISMATCH In `…olumn, a_second_column, a_third_column, $1, $1`: a $n that sql.raw() left as typed would take another value of this query. Pass its values to sql.raw().',
  ],
  [() => sql.id(), 'INVALID_IDENTIFIER sql.id(): no name was given. Pass at least one.'],
  [() => sql.id('a', seven), 'INVALID_IDENTIFIER Part 2 of sql.id(): a name is a number. Pass a string.'],
  [() => sql.id(''), 'INVALID_IDENTIFIER Part 1 of sql.id(): a name is empty. Pass at least one character.'],
  [
    () => sql.id('\0'),
    'INVALID_IDENTIFIER Part 1 of sql.id(): a name holds NUL or a lone surrogate, which PostgreSQL text cannot. Remove it.',
  ],
  [
    () => eq('a.b.c.d.e', 1),
    'INVALID_IDENTIFIER Column `a.b.c.d.e`: it has over 4 parts. For a dot in a name, use sql.id().',
  ],
  [
    () => sql.literal(missing),
    'UNDEFINED_VALUE sql.literal(): the value is undefined. Pass null for NULL, or use optional() to leave a filter out.',
  ],
  [() => sql.json(missing), 'UNDEFINED_VALUE sql.json(): the value is undefined. Pass null for a JSON null.'],
  [
    () => sql.json(() => 1),
    'INVALID_VALUE sql.json(): the value is a function, which JSON would lose. Convert it to a string, an array or a plain object.',
  ],
  [
    () => sql.json({ toJSON() {} }),
    'INVALID_VALUE sql.json(): the value is undefined, which JSON would lose. Convert it to a string, an array or a plain object.',
  ],
  [
    () => sql.json({ a: { b: {} }, c: [1, undefined] }),
    'INVALID_VALUE sql.json(): the value at "c.1" is undefined, which JSON would lose. Convert it to a string, an array or a plain object.',
  ],
  [
    () => sql.json({ 1234: { 12345: sql`a` } }),
    'INVALID_VALUE sql.json(): the value at "1234.…" is a fragment or an optional(). Pass plain data.',
  ],
  [
    () => sql.json([new Date(NaN)]),
    'INVALID_VALUE sql.json(): the value at "0" is an invalid Date. Check what it was made from.',
  ],
  [
    () => sql.json({ toJSON: () => BigInt('x') }),
    'INVALID_VALUE sql.json(): the value holds itself, is too deep, or has a toJSON() that throws. Pass plain data.',
  ],
  [() => sql.values(untyped({ a: 1 })), 'INVALID_VALUE sql.values(): got an object. Pass an array of rows.'],
  [
    () => sql.values([]),
    'INVALID_VALUE sql.values(): there is no row, or no key with a value. Skip the insert, or write DEFAULT VALUES.',
  ],
  [
    () => sql.values([{ a: 1 }], { missing: untyped('null') }),
    "INVALID_VALUE sql.values(): `missing` is not known. Pass 'default'.",
  ],
  [
    () => sql.values([{ a: 1 }, seven]),
    'INVALID_VALUE In row 2 of sql.values(): got a number. Pass an object of columns and values.',
  ],
  [
    () => sql.values([{ a: 1 }, { a: NaN }]),
    'INVALID_VALUE Key `a` in row 2 of sql.values(): the value is NaN. Check the parsing or arithmetic that made it.',
  ],
  [
    () => sql.values([{ a: 1, b: 1 }, { a: 1 }]),
    "INVALID_VALUE Row 2 of sql.values(): it lacks `b`, which another row has, and in an upsert a DEFAULT overwrites stored data. Give each row the same keys, or pass { missing: 'default' }.",
  ],
  [
    () => sql.values([{ a: 1 }], untyped({ all: true })),
    'INVALID_VALUE sql.values(): there is no option `all`. Pass an object with any of: only, missing.',
  ],
  [() => sql.set(untyped(sql`a`)), 'INVALID_VALUE In sql.set(): got a fragment. Pass an object of columns and values.'],
  [
    () => sql.set({ a: 1 }, { only: untyped('a') }),
    'INVALID_VALUE In sql.set(): got a string. Pass an array of keys as `only`.',
  ],
  [
    () => sql.set({ a: 1 }, untyped(['a'])),
    'INVALID_VALUE sql.set(): the options are an Array. Pass an object with any of: only.',
  ],
  [() => join(seven), 'INVALID_VALUE join(): got a number. Pass an array.'],
  [
    () => join([], untyped(', ')),
    'INVALID_VALUE The separator of join(): got a string. Pass a fragment, such as sql`…`.',
  ],
  [() => join([1, untyped(new Set())]), 'INVALID_VALUE Item 2 of join(): the value is a Set. Spread it into an array.'],
  [() => when(true, untyped(null)), 'INVALID_VALUE when(): got null. Pass a fragment, such as sql`…`.'],
  [
    () => when(() => false, sql`a`),
    'INVALID_CONDITION when(): a function, a promise or an optional() is always truthy. Pass its result.',
  ],
  [
    () => when(Promise.resolve(false), sql`a`),
    'INVALID_CONDITION when(): a function, a promise or an optional() is always truthy. Pass its result.',
  ],
  [
    () => when(optional(undefined), sql`a`),
    'INVALID_CONDITION when(): a function, a promise or an optional() is always truthy. Pass its result.',
  ],
  [() => optional(1, seven), 'INVALID_VALUE The second argument of optional(): got a number. Pass a function.'],
  [
    () => optional(1, () => seven),
    'INVALID_VALUE The result of the function given to optional(): got a number. Pass a fragment, such as sql`…`.',
  ],
  [
    () => String(optional(1)),
    'FRAGMENT_STRINGIFIED An optional() value was turned into a string: its values would be lost. Use it in a sql`…` template or a helper; to read a query, use debugText().',
  ],
  [
    () => eq('a', untyped(new Map())),
    'INVALID_VALUE eq() on `a`: the value is a Map. For JSON, use sql.json(Object.fromEntries(map)).',
  ],
  [
    () =>
      eq(
        'a',
        untyped(() => 1),
      ),
    'INVALID_VALUE eq() on `a`: the value is a function. Call it, and pass its result.',
  ],
  [
    () => eq('a', untyped(Object.assign(() => 1, { toPostgres: () => '1' }))),
    'INVALID_VALUE eq() on `a`: the value is a function. Call it, and pass its result.',
  ],
  [
    () => eq('a', untyped(new Float32Array())),
    'INVALID_VALUE eq() on `a`: the value is a Float32Array. For JSON, use sql.json(); else pass a plain value.',
  ],
  [
    () => eq('a', untyped(new Error())),
    'INVALID_VALUE eq() on `a`: the value is an Error. For JSON, use sql.json(); else pass a plain value.',
  ],
  [
    () => eq('a', new Date(NaN)),
    'INVALID_VALUE eq() on `a`: the value is an invalid Date. Check what it was made from.',
  ],
  [
    () => eq('a', 2 ** 64),
    'INVALID_VALUE eq() on `a`: the value is a whole number from 2^53 up, so it may have been rounded. Pass a bigint or a string.',
  ],
  [
    () => eq('a', untyped([[1], [2, sql`a`]])),
    'INVALID_VALUE eq() on `a`: element [1][1] is a fragment, which an array parameter cannot hold. Use join().',
  ],
  [
    () => eq('a', [[[[[[[1]]]]]]]),
    'INVALID_VALUE eq() on `a`: the array has more than 6 dimensions. Flatten it, or use sql.json().',
  ],
  [
    () => (eq as any)('a', '=', 1),
    'INVALID_VALUE eq(): got three arguments. Pass a column and a value; the helper is the operator.',
  ],
  [() => eq(seven, 1), 'INVALID_IDENTIFIER eq(): the column is a number. Pass its name, or a fragment.'],
  [
    () => eq('a', sql`/* b */`),
    'INVALID_CONDITION eq() on `a`: the fragment is empty or only a comment. Pass SQL, or use optional() to leave it out.',
  ],
  [() => between(seven, 1, 2), 'INVALID_IDENTIFIER between(): the column is a number. Pass its name, or a fragment.'],
  [
    () => between('a', 1, missing),
    'UNDEFINED_VALUE between() on `a`: the value is undefined. Pass null for NULL, or use optional() to leave a filter out.',
  ],
  [
    () => between('a', missing, optional(null)),
    'UNDEFINED_VALUE between() on `a`: the value is undefined. Pass null for NULL, or use optional() to leave a filter out.',
  ],
  [
    () => between('a', optional(null), missing),
    'UNDEFINED_VALUE between() on `a`: the value is undefined. Pass null for NULL, or use optional() to leave a filter out.',
  ],
  [() => eqAll({}), 'INVALID_CONDITION eqAll(): the object has no key, so every row would match. Pass at least one.'],
  [() => eqAll(seven), 'INVALID_VALUE eqAll(): got a number. Pass an object of columns and values.'],
  [
    () => eqAll({ a: missing }),
    'UNDEFINED_VALUE eqAll() on `a`: the value is undefined. Pass null for NULL, or use optional() to leave a filter out.',
  ],
  [() => isNull(open), "INVALID_CONDITION isNull(): the parentheses of `(a` don't balance. Close each one it opens."],
  [() => (isNull as any)('a', 'b'), 'INVALID_VALUE isNull(): got an argument too many. Test each column by itself.'],
  [
    () => (when as any)(true, open, undefined, open),
    'INVALID_VALUE when(): got an argument too many. To choose between two fragments, write flag ? a : b.',
  ],
  [() => isNotNull(seven), 'INVALID_IDENTIFIER isNotNull(): the column is a number. Pass its name, or a fragment.'],
  [() => isIn('a', seven), 'INVALID_VALUE isIn() on `a`: got a number. Pass an array or a subquery.'],
  [
    () => isIn('a', missing),
    'UNDEFINED_VALUE isIn() on `a`: got undefined. Pass an array or a subquery. If it may be missing, wrap it in optional().',
  ],
  [() => isIn([], []), 'INVALID_IDENTIFIER isIn(): the tuple has no column. Pass at least one.'],
  [
    () => isIn(['a', 'b'], [[1, 2], [1]]),
    'INVALID_VALUE Item 2 of the list in isIn(): got an Array. Pass an array of 2, with a value for each column.',
  ],
  [
    () => isIn(['a', 'b'], [[1, untyped(optional(null))]]),
    'INVALID_VALUE Item 1 of the list in isIn(): got an optional() value. Pass a value for each column.',
  ],
  [
    () => notIn('a', open),
    "INVALID_CONDITION notIn(): the parentheses of `(a` don't balance. Close each one it opens.",
  ],
  [() => exists(seven), 'INVALID_VALUE exists(): got a number. Pass a fragment, such as sql`…`.'],
  [() => exists(open), "INVALID_CONDITION exists(): the parentheses of `(a` don't balance. Close each one it opens."],
  [() => like('a', seven), 'INVALID_VALUE like() on `a`: got a number. Pass a string.'],
  [
    () => contains('a', 'b', untyped({ case: 1 })),
    'INVALID_VALUE contains(): there is no option `case`. Pass an object with any of: ignoreCase.',
  ],
  [
    () => has('a', untyped([1])),
    'INVALID_VALUE has() on `a`: got an Array. Pass one element, or use hasAll() or hasAny().',
  ],
  [
    () => has('a', open),
    "INVALID_CONDITION has() on `a`: the parentheses of `(a` don't balance. Close each one it opens.",
  ],
  [() => hasAll('a', seven), 'INVALID_VALUE hasAll() on `a`: got a number. Pass an array, or sql.json() for JSON.'],
  [
    () => and(sql`a`, seven),
    'INVALID_CONDITION Member 2 of and(): got a number. Pass a fragment, false or undefined; for `x && …`, use optional(x, build) or when().',
  ],
  [
    () => or(sql`a`, open),
    "INVALID_CONDITION Member 2 of or(): the parentheses of `(a` don't balance. Close each one it opens.",
  ],
  [
    () => having(seven),
    'INVALID_CONDITION Member 1 of having(): got a number. Pass a fragment, false or undefined; for `x && …`, use optional(x, build) or when().',
  ],
  [
    () => where(untyped([sql`a`]), sql`b`),
    'INVALID_CONDITION Member 1 of where(): got an Array. Pass a fragment, false or undefined; for `x && …`, use optional(x, build) or when().',
  ],
  [
    () => not(seven),
    'INVALID_CONDITION Member 1 of not(): got a number. Pass a fragment, false or undefined; for `x && …`, use optional(x, build) or when().',
  ],
  [
    () => (not as any)(sql`a`, sql`b`),
    'INVALID_CONDITION not(): got several conditions. Combine them with and() or or().',
  ],
  [() => orderBy(open), "INVALID_CONDITION orderBy(): the parentheses of `(a` don't balance. Close each one it opens."],
  [() => groupBy(seven), 'INVALID_IDENTIFIER groupBy(): the column is a number. Pass its name, or a fragment.'],
  [() => asc('a', { nulls: untyped('middle') }), "INVALID_VALUE asc(): `nulls` is not known. Pass 'first' or 'last'."],
  [
    () => desc('a', untyped({ null: 'last' })),
    'INVALID_VALUE desc(): there is no option `null`. Pass an object with any of: nulls.',
  ],
  [() => offset(untyped('1')), 'INVALID_VALUE offset(): got a string. Pass a whole number from 0.'],
  [
    () => limit(2n ** 63n),
    'INVALID_VALUE limit(): the count is negative, too large or not whole. Pass a whole number from 0.',
  ],
  [
    () => sql`delete from t ${where()}`,
    'MISSING_CONDITION where() in `delete from t`: no condition is left, so this would delete every row. Pass a condition, or sql`true` to mean every row.',
  ],
  [() => compile(seven), 'INVALID_VALUE compile(): got a number. Pass a fragment, such as sql`…`.'],
  [() => debugText(seven), 'INVALID_VALUE debugText(): got a number. Pass a fragment, such as sql`…`.'],
  [
    () => Object.assign(sql`a`, { values: [] }),
    'PARAMETER_MISMATCH query(fragment, values): a fragment has its own values. Pass it alone.',
  ],
])('refusal %# names its cause, place and remedy', (build, refusal) => {
  expect(outcomeOf(build)).toBe(refusal);
});

test('a long path into JSON is cut', () => {
  const deep = Array.from({ length: 100 }).reduce<unknown>((inner) => ({ inner }), NaN);
  expect(outcomeOf(() => sql.json(deep))).toContain(`at "${'inner.'.repeat(16)}inne" is NaN`);
});

test('what a toJSON() throws is the cause', () => {
  expect(refusalOf(() => sql.json({ toJSON: () => BigInt('x') }))?.cause).toBeInstanceOf(SyntaxError);
});

test('instanceof knows errors of other copies, and no other value', () => {
  class Own extends SqlweaveError {}
  const twin = { [Symbol.for('sqlweave.error.SqlweaveError')]: true };
  const candidates = [twin, new Own('A', 'a'), null, 'a', new Error()];
  expect(candidates.map((each) => each instanceof SqlweaveError)).toEqual([true, true, false, false, false]);
  expect(candidates.map((each) => each instanceof Own)).toEqual([false, true, false, false, false]);
});
