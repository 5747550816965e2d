import { gt } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { t } from 'sqlweave/typed';
import { expect } from 'vitest';
import { BIG, NOON } from './samples.js';
import type { GROUPINGS, blank } from './samples.js';

// `types.test-d.ts` imports this table, so the compiler holds each inferred type against the values beside it.

type Build<T> = (columns: typeof blank) => Fragment<T>;
type IfNullable<T> = unknown extends T ? 'its type is unknown' : null extends T ? Case : 'its type lacks null';
type IfNotNullable<T> = null extends T ? 'its type has null' : Case;

export interface Case {
  readonly build: Build<unknown>;
  /** Whether it is declared nullable on `NOT NULL` columns, and on nullable ones. */
  readonly nullable: readonly [boolean, boolean];
  readonly onValues: readonly unknown[];
  readonly onNulls: readonly unknown[];
  readonly onNoRows?: readonly unknown[];
}

/** NULL just when a column is. */
function strict<T>(build: Build<T>, value: NoInfer<T>): IfNullable<T> {
  return { build, nullable: [false, true], onValues: [value], onNulls: [null] } as never;
}
/** Never NULL. */
function total<T>(build: Build<T>, value: NoInfer<T>, onNulls: NoInfer<T> = value): IfNotNullable<T> {
  return { build, nullable: [false, false], onValues: [value], onNulls: [onNulls] } as never;
}
/** May be NULL whatever the columns are. */
function partial<T>(build: Build<T>, value: NoInfer<T>, onNulls: NoInfer<T> | null = null): IfNullable<T> {
  return { build, nullable: [true, true], onValues: [value], onNulls: [onNulls] } as never;
}
function aggregate<T>(build: Build<T>, value: NoInfer<T>, onNulls: NoInfer<T> | null = null): IfNullable<T> {
  return { ...(partial<T>(build, value, onNulls) as Case), onNoRows: [null] } as never;
}
function varying<T>(build: Build<T>, holds: (value: T) => boolean): Case {
  const expected = [expect.toSatisfy(holds)];
  return { build, nullable: [false, false], onValues: expected, onNulls: expected };
}
function rows<T>(build: Build<T>, onValues: NoInfer<T>[], nullable = false): Case {
  return { build, nullable: [nullable, nullable], onValues, onNulls: [] };
}

const EXACT = '12345678901234567890.50';
const cat = fn.toTsquery('english', 'cat');

export const cases: Record<Exclude<keyof typeof fn, (typeof GROUPINGS)[number]>, readonly Case[]> = {
  add: [
    strict((c) => fn.add(c.int, 1), 8),
    strict((c) => fn.add(c.small, c.small), 4),
    strict((c) => fn.add(c.int, 0.5), 7.5),
    strict((c) => fn.add(c.int, c.big), BIG + 7n),
    strict((c) => fn.add(c.big, 3e9), BIG + 3000000000n),
    strict((c) => fn.add(c.big, '0.1'), `${BIG}.1`),
    strict((c) => fn.add(c.exact, 0.25), '12345678901234567890.75'),
    strict((c) => fn.add(c.real, c.real), 3),
    strict((c) => fn.add(c.real, c.int), 8.5),
    strict((c) => fn.add(c.span, '1 day'), '3 days'),
    { ...total(() => fn.add(fn.count(), 1), 2), onNoRows: [1] },
  ],
  subtract: [strict((c) => fn.subtract(1n, c.int), -6n), strict((c) => fn.subtract(c.int, -1), 8)],
  multiply: [strict((c) => fn.multiply(c.double, c.small), 5), strict((c) => fn.multiply(c.span, 1.5), '3 days')],
  divideExactly: [
    strict((c) => fn.divideExactly(c.int, 2), 3.5),
    strict((c) => fn.divideExactly(c.int, 4n), '1.7500000000000000'),
  ],
  divide: [
    strict((c) => fn.divide(c.int, 2), 3),
    strict((c) => fn.divide(c.int, 3.5), 2),
    strict((c) => fn.divide(c.money, c.money), '1'),
  ],
  mod: [
    strict((c) => fn.mod(c.big, 10), 3n),
    strict((c) => fn.mod(c.int, 2.5), 2),
    strict((c) => fn.mod(c.double, 2), 0.5),
  ],
  negate: [strict((c) => fn.negate(c.big), -BIG), strict((c) => fn.negate(c.span), '-2 days')],
  abs: [strict((c) => fn.abs(fn.negate(c.real)), 1.5)],
  round: [
    strict((c) => fn.round(c.double), 3),
    strict((c) => fn.round(c.exact, 1), '12345678901234567890.5'),
    strict((c) => fn.round(c.big, 2), BIG),
  ],
  trunc: [strict((c) => fn.trunc(c.double, 0), 2)],
  floor: [strict((c) => fn.floor(c.exact), '12345678901234567890')],
  ceil: [strict((c) => fn.ceil(c.real), 2)],
  power: [strict((c) => fn.power(c.int, c.small), 49), strict((c) => fn.power(fn.round(c.double), c.small), 9)],
  sqrt: [strict((c) => fn.sqrt(fn.add(c.int, 2)), 3), strict((c) => fn.sqrt(fn.floor(c.real)), 1)],
  exp: [strict((c) => fn.exp(fn.subtract(c.int, 7)), 1)],
  ln: [strict((c) => fn.ln(fn.subtract(c.int, 6)), 0)],
  random: [
    varying(
      () => fn.random(),
      (value) => value >= 0 && value < 1,
    ),
  ],

  coalesce: [
    total((c) => fn.coalesce(c.int, 0), 7, 0),
    total((c) => fn.coalesce(c.int, 0.5), 7, 0.5),
    total((c) => fn.coalesce(c.big, 0n), BIG, 0n),
    total((c) => fn.coalesce(c.code, 'longer'), 'abc', 'longer'),
    total((c) => fn.coalesce(c.ints, []), [4, 5], []),
    { ...total((c) => fn.coalesce(fn.sum(c.int), 0), 7, 0), onNoRows: [0] },
    { ...total((c) => fn.coalesce(fn.sum(c.int), 0.5), 7, 0.5), onNoRows: [0.5] },
    strict((c) => fn.coalesce(c.small, c.double), 2),
  ],
  greatest: [total((c) => fn.greatest(c.small, 40000), 40000)],
  least: [strict((c) => fn.least(c.int, c.real), 1.5)],
  nullif: [partial((c) => fn.nullif(c.int, 7), null), partial((c) => fn.nullif(c.text, ''), 'fat cats')],
  caseWhen: [
    partial((c) => fn.caseWhen(gt(c.int, 1), 'many'), 'many'),
    total((c) => fn.caseWhen(gt(c.int, 9), 1).when(c.flag, 1.5).else(0), 1.5, 0),
    strict((c) => fn.caseWhen(c.flag, 0n).else(c.big), 0n),
  ],
  value: [total(() => fn.value(BIG), BIG), total(() => fn.value('2024-01-02', t.date()), '2024-01-02')],
  cast: [
    strict((c) => fn.cast(c.int, t.bigint()), 7n),
    strict((c) => fn.cast(c.text, t.varchar({ length: 3 })), 'fat'),
  ],
  call: [partial((c) => fn.call('translate', [c.text, 'a', 'i'], t.text().nullable()), 'fit cits')],

  lower: [strict((c) => fn.lower(fn.upper(c.code)), 'abc')],
  upper: [strict((c) => fn.upper(c.text), 'FAT CATS')],
  initcap: [strict((c) => fn.initcap(c.text), 'Fat Cats')],
  reverse: [strict((c) => fn.reverse(c.code), 'cba')],
  md5: [strict((c) => fn.md5(c.code), '900150983cd24fb0d6963f7d28e17f72')],
  length: [strict((c) => fn.length(c.text), 8)],
  trim: [strict((c) => fn.trim(c.code, 'ac'), 'b')],
  ltrim: [strict((c) => fn.ltrim(c.code, 'ac'), 'bc')],
  rtrim: [strict((c) => fn.rtrim(c.code, 'ac'), 'ab')],
  left: [strict((c) => fn.left(c.text, c.small), 'fa')],
  right: [strict((c) => fn.right(c.text, 2), 'ts')],
  substring: [strict((c) => fn.substring(c.text, 5, 3), 'cat')],
  lpad: [strict((c) => fn.lpad(c.code, 5, '0'), '00abc')],
  rpad: [strict((c) => fn.rpad(c.code, 4), 'abc ')],
  repeat: [strict((c) => fn.repeat(c.code, 2), 'abcabc'), total(() => fn.repeat('*', fn.rank().over()), '*')],
  replace: [strict((c) => fn.replace(c.text, 'c', 'r'), 'fat rats')],
  splitPart: [strict((c) => fn.splitPart(c.text, ' ', 2), 'cats')],
  strpos: [strict((c) => fn.strpos(c.text, 'c'), 5)],
  concat: [total((c) => fn.concat(c.code, '-', c.int, null), 'abc-7', '-')],
  stringToArray: [strict((c) => fn.stringToArray(c.text, ' '), ['fat', 'cats'])],
  matches: [strict((c) => fn.matches(c.text, '^F'), false)],
  imatches: [strict((c) => fn.imatches(c.text, '^F'), true)],
  regexpReplace: [strict((c) => fn.regexpReplace(c.text, 'a', 'i', 'g'), 'fit cits')],
  regexpMatch: [partial((c) => fn.regexpMatch(c.text, '(f)(x)?'), ['f', null])],
  regexpSplitToArray: [strict((c) => fn.regexpSplitToArray(c.text, '\\s'), ['fat', 'cats'])],

  now: [
    varying(
      () => fn.now(),
      (value) => value > NOON,
    ),
  ],
  currentDate: [
    varying(
      () => fn.currentDate(),
      (value) => /^\d{4}-\d\d-\d\d$/.test(value),
    ),
  ],
  makeDate: [strict((c) => fn.makeDate(2024, c.small, c.int), '2024-02-07')],
  interval: [total(() => fn.interval('36 hours'), '36:00:00')],
  addInterval: [
    strict((c) => fn.addInterval(c.at, '1 hour'), new Date('2024-03-15T13:30:00Z')),
    strict((c) => fn.addInterval(c.day, c.span), '2024-03-17 00:00:00'),
  ],
  subtractInterval: [strict((c) => fn.subtractInterval(c.local, '1 day'), '2024-03-14 12:30:00')],
  age: [strict((c) => fn.age(c.local, '2023-03-15 12:30'), '1 year')],
  notNull: [total((c) => fn.notNull(fn.nullif(fn.coalesce(c.int, 1), 0)), 7, 1)],
  daysBetween: [strict((c) => fn.daysBetween(c.day, '2024-03-01'), 14)],
  toChar: [partial((c) => fn.toChar(c.day, 'YYYY'), '2024'), partial((c) => fn.toChar(c.int, 'FM000'), '007')],
  dateTrunc: [
    strict((c) => fn.dateTrunc('month', c.day), '2024-03-01 00:00:00'),
    strict((c) => fn.dateTrunc('day', c.at, 'Asia/Tokyo'), new Date('2024-03-14T15:00:00Z')),
  ],
  extract: [strict((c) => fn.extract('year', c.day), 2024), strict((c) => fn.extract('epoch', c.span), 172800)],
  toLocalTime: [strict((c) => fn.toLocalTime(c.at, 'Asia/Tokyo'), '2024-03-15 21:30:00')],
  toInstant: [strict((c) => fn.toInstant(c.local, 'UTC'), NOON)],

  jsonGet: [partial((c) => fn.jsonGet(c.doc, 'a', -1), 2), partial((c) => fn.jsonGet(c.json, 0), 1)],
  jsonGetText: [partial((c) => fn.jsonGetText(c.doc, 'a', 0), '1'), partial((c) => fn.jsonGetText(c.doc, 'z'), null)],
  jsonContains: [
    strict((c) => fn.jsonContains(c.doc, { a: [2] }), true),
    strict((c) => fn.jsonContains(c.json, [3]), false),
  ],
  jsonHasKey: [strict((c) => fn.jsonHasKey(c.doc, 'b'), true)],
  jsonHasAnyKey: [strict((c) => fn.jsonHasAnyKey(c.doc, ['a', 'z']), true)],
  jsonHasAllKeys: [strict((c) => fn.jsonHasAllKeys(c.doc, ['a', 'z']), false)],
  jsonPathExists: [partial((c) => fn.jsonPathExists(c.doc, '$.a[*] ? (@ > 1)'), true)],
  jsonTypeof: [strict((c) => fn.jsonTypeof(c.doc), 'object'), strict((c) => fn.jsonTypeof(c.json), 'array')],
  jsonArrayLength: [strict((c) => fn.jsonArrayLength(c.json), 2)],
  jsonArrayElements: [rows((c) => fn.jsonArrayElements(fn.jsonGet(c.doc, 'a')), [1, 2])],
  toJson: [strict((c) => fn.toJson(c.ints), [4, 5])],
  jsonBuildObject: [
    total(
      (c) => fn.jsonBuildObject({ big: c.big, exact: c.exact, in: fn.jsonBuildObject({ at: c.at }), one: 1 }),
      { big: BIG, exact: EXACT, in: { at: NOON }, one: 1 },
      { big: null, exact: null, in: { at: null }, one: 1 },
    ),
  ],
  jsonBuildArray: [total((c) => fn.jsonBuildArray(c.big, c.exact, 'x'), [BIG, EXACT, 'x'], [null, null, 'x'])],
  jsonSet: [
    strict((c) => fn.jsonSet(c.doc, ['a', 0], 'x'), { a: ['x', 2], b: null }),
    strict((c) => fn.jsonSet(c.doc, ['b'], c.int), { a: [1, 2], b: 7 }),
    strict((c) => fn.jsonSet(c.doc, ['a'], null), { a: null, b: null }),
  ],
  jsonRemove: [strict((c) => fn.jsonRemove(c.doc, ['a', 0]), { a: [2], b: null })],
  jsonMerge: [strict((c) => fn.jsonMerge(c.doc, { a: 1 }), { a: 1, b: null })],
  jsonStripNulls: [strict((c) => fn.jsonStripNulls(c.doc), { a: [1, 2] })],

  array: [total((c) => fn.array(c.big, 1n), [BIG, 1n], [null, 1n])],
  cardinality: [strict((c) => fn.cardinality(c.ints), 2)],
  arrayGet: [partial((c) => fn.arrayGet(c.ints, 2), 5), partial((c) => fn.arrayGet(c.ints, 3), null)],
  arrayAppend: [total((c) => fn.arrayAppend(c.ints, 6), [4, 5, 6], [6])],
  arrayRemove: [strict((c) => fn.arrayRemove(c.ints, 4), [5])],
  arrayPosition: [partial((c) => fn.arrayPosition(c.ints, 5), 2)],
  arrayCat: [
    strict((c) => fn.arrayCat(c.ints, c.ints), [4, 5, 4, 5]),
    total((c) => fn.arrayCat(c.ints, [6]), [4, 5, 6], [6]),
  ],
  arrayToString: [strict((c) => fn.arrayToString(c.ints, '-'), '4-5')],
  unnest: [
    rows((c) => fn.unnest(c.ints), [4, 5], true),
    rows((c) => fn.unnest(fn.regexpMatch(c.text, '(f)(x)?')), ['f', null], true),
  ],
  dateSeries: [rows((c) => fn.dateSeries('2024-02-16', c.day, '2 weeks'), ['2024-02-16', '2024-03-01', '2024-03-15'])],
  generateSeries: [
    rows((c) => fn.generateSeries(1, c.int, 3), [1, 4, 7]),
    rows(
      (c) => fn.generateSeries('2024-03-15 11:00', c.local, '1 hour'),
      ['2024-03-15 11:00:00', '2024-03-15 12:00:00'],
    ),
  ],

  int4range: [total((c) => fn.int4range(1, c.int, '[]'), '[1,8)', '[1,)')],
  int8range: [total((c) => fn.int8range(1, c.big), `[1,${BIG})`, '[1,)')],
  numrange: [total((c) => fn.numrange('0.5', c.exact), `[0.5,${EXACT})`, '[0.5,)')],
  daterange: [total((c) => fn.daterange(c.day, null), '[2024-03-15,)', '(,)')],
  tsrange: [total((c) => fn.tsrange(c.local, null), '["2024-03-15 12:30:00",)', '(,)')],
  tstzrange: [total((c) => fn.tstzrange(c.at, NOON), 'empty', '(,"2024-03-15 12:30:00+00")')],
  rangeHas: [strict((c) => fn.rangeHas(c.range, 4), true), strict((c) => fn.rangeHas(c.range, c.small), true)],
  rangeContains: [strict((c) => fn.rangeContains(c.range, '[2,9)'), false)],
  rangeOverlaps: [strict((c) => fn.rangeOverlaps(c.range, fn.int4range(2, 9)), true)],
  rangeAdjacent: [strict((c) => fn.rangeAdjacent('[5,9)', c.range), true)],
  rangeIntersection: [strict((c) => fn.rangeIntersection(c.range, '[2,9)'), '[2,5)')],
  rangeMerge: [strict((c) => fn.rangeMerge(c.range, '[7,9)'), '[1,9)')],
  rangeIsEmpty: [strict((c) => fn.rangeIsEmpty(c.range), false)],
  rangeLower: [partial((c) => fn.rangeLower(c.range), '1')],
  rangeUpper: [partial((c) => fn.rangeUpper(c.range), '5')],

  toTsvector: [strict((c) => fn.toTsvector('english', c.text), "'cat':2 'fat':1")],
  toTsquery: [strict((c) => fn.toTsquery('english', c.code), "'abc'")],
  plaintoTsquery: [strict((c) => fn.plaintoTsquery('english', c.text), "'fat' & 'cat'")],
  phrasetoTsquery: [strict((c) => fn.phrasetoTsquery('english', c.text), "'fat' <-> 'cat'")],
  websearchToTsquery: [strict((c) => fn.websearchToTsquery('english', c.text), "'fat' & 'cat'")],
  tsMatches: [strict((c) => fn.tsMatches(c.words, cat), true)],
  tsRank: [strict((c) => fn.tsRank(c.words, cat), 0.06079271)],
  tsHeadline: [strict((c) => fn.tsHeadline('english', c.text, cat), 'fat <b>cats</b>')],
  setweight: [strict((c) => fn.setweight(c.words, 'A'), "'cat':2A 'fat':1A")],
  tsConcat: [strict((c) => fn.tsConcat(c.words, 'dog'), "'cat':2 'dog' 'fat':1")],

  count: [
    { ...total(() => fn.count(), 1), onNoRows: [0] },
    { ...total((c) => fn.count(c.int), 1, 0), onNoRows: [0] },
  ],
  sum: [
    aggregate((c) => fn.sum(c.small), 2),
    aggregate((c) => fn.sum(c.big), BIG),
    aggregate((c) => fn.sum(c.exact), EXACT),
    aggregate((c) => fn.sum(c.real), 1.5),
    aggregate((c) => fn.sum(c.span), '2 days'),
  ],
  avg: [
    aggregate((c) => fn.avg(c.int), 7),
    aggregate((c) => fn.avg(c.real), 1.5),
    aggregate((c) => fn.avg(c.exact), EXACT),
    aggregate((c) => fn.avg(c.span), '2 days'),
  ],
  stddev: [aggregate((c) => fn.stddev(c.int), null), aggregate((c) => fn.stddev(c.real), null)],
  min: [aggregate((c) => fn.min(c.at), NOON), aggregate((c) => fn.min(c.code), 'abc')],
  max: [aggregate((c) => fn.max(c.big), BIG)],
  percentileCont: [aggregate((c) => fn.percentileCont(0.5, c.int), 7)],
  percentileDisc: [aggregate((c) => fn.percentileDisc(0.5, c.at), NOON)],
  mode: [aggregate((c) => fn.mode(c.big), BIG)],
  boolAnd: [aggregate((c) => fn.boolAnd(c.flag), true)],
  boolOr: [aggregate((c) => fn.boolOr(gt(c.int, 9)), false)],
  arrayAgg: [aggregate((c) => fn.arrayAgg(c.big), [BIG], [null]), aggregate((c) => fn.arrayAgg(c.at), [NOON], [null])],
  jsonAgg: [
    aggregate((c) => fn.jsonAgg(c.exact), [EXACT], [null]),
    aggregate((c) => fn.jsonAgg(fn.jsonBuildObject({ big: c.big })), [{ big: BIG }], [{ big: null }]),
  ],
  stringAgg: [aggregate((c) => fn.stringAgg(c.code, ','), 'abc')],

  rowNumber: [total(() => fn.rowNumber().over(), 1)],
  rank: [total(() => fn.rank().over(), 1)],
  denseRank: [total(() => fn.denseRank().over(), 1)],
  percentRank: [total(() => fn.percentRank().over(), 0)],
  cumeDist: [total(() => fn.cumeDist().over(), 1)],
  ntile: [total(() => fn.ntile(2).over(), 1)],
  lag: [partial((c) => fn.lag(c.big).over(), null), partial((c) => fn.lag(c.int, 1, 0.5).over(), 0.5, 0.5)],
  lead: [partial((c) => fn.lead(c.big, 1, 0n).over(), 0n, 0n)],
  firstValue: [partial((c) => fn.firstValue(c.at).over(), NOON)],
  lastValue: [partial((c) => fn.lastValue(c.code).over(), 'abc')],
  nthValue: [partial((c) => fn.nthValue(c.int, 2).over(), null)],
};
