import * as fn from 'sqlweave/fn';
import { t } from 'sqlweave/typed';
import { UNMODELLED, anyOf, fail } from '../model/expected.js';
import * as ratios from '../model/ratios.js';
import * as times from '../model/times.js';
import {
  instantLike,
  instantOf,
  isFinite,
  jsOf,
  localOf,
  numberLike,
  printed,
  ratioOf,
  textOf,
} from '../model/values.js';
import {
  COLUMNS,
  bigint,
  boolean,
  bytea,
  date,
  double,
  inet,
  integer,
  integers,
  is,
  isNumber,
  isOneOf,
} from '../operands.js';
import { jsonb, numeric, text, texts, timestamp, timestamptz } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { example, number, plain, singly, word } from '../use.js';
import type { Use, Uses } from '../use.js';
import { overflows } from './arithmetic.js';
import { A_DATE_OBJECT } from './dates.js';

const STORED = COLUMNS.filter(({ through }) => !through);

/** Each value of each column that JavaScript has a form of. */
const VALUES = STORED.flatMap((column) =>
  column.values
    .filter((each) => !(column.js === 'Date' && each === 'infinity') && each !== 'null')
    .map((each) => plain(column, each)),
);

const unchanged = (label: string, operands: readonly Operand[], build?: Use['build']): Use => ({
  label,
  combinations: singly(operands),
  build,
  verdict: () => 'answer',
  model: ([cell], { zone }) => jsOf(cell, zone),
  returns: ({ js }) => js,
});

const castTo = (type: Operand, operands: readonly Operand[], model: (cell: Cell, zone: string) => unknown): Use => ({
  label: `to ${type.name}`,
  combinations: singly(operands),
  build: ([value]) => fn.cast(value, type.declared),
  verdict: () => 'answer',
  model: ([cell], { zone }) => model(cell, zone),
  returns: type.js,
});

const NUMBERS = [...COLUMNS.filter(isNumber), number(2.5), number(3e9)];
const DAYS = [...COLUMNS.filter((each) => is(each, 'date', 'timestamp', 'instant')), A_DATE_OBJECT];

/** As in SQL, a half of a float goes to the even side, and that of a `numeric` away from zero. */
const toWhole = (type: Operand): Use =>
  castTo(type, NUMBERS, (cell) => {
    if (!isFinite(cell)) return UNMODELLED;
    const exact = ratioOf(cell);
    const away = ratios.rounded(exact);
    const isHalf = !ratios.isWhole(exact) && ratios.isWhole(ratios.times(exact, ratios.whole(2)));
    const result = is(cell.of, 'float') && isHalf && away.n % 2n !== 0n ? ratios.truncated(exact) : away;
    return overflows(result, type) ? fail() : numberLike(result, type.js);
  });

export const general: Uses = {
  value: [
    unchanged('with its type', VALUES, ([value], { operands }) => fn.value(value, operands[0]?.declared)),
    unchanged('alone', [
      ...[0, -7, 2.5, 2 ** 31, -(2 ** 31), 2 ** 53 + 2, 1e300, Infinity].map(number),
      ...['', 'ab ', '2024-03-10', 'a😀b'].map(word),
      ...[
        plain(bigint, '9007199254740993'),
        plain(boolean, 'f'),
        plain(bytea, '\\x00ff'),
        plain(text, null),
        A_DATE_OBJECT,
      ],
      ...[
        plain(jsonb, '{"a": [1, null]}'),
        plain(integers, '["2",null]'),
        plain(texts, '[]'),
        plain(texts, '["NULL",""]'),
      ],
    ]),
  ],
  notNull: {
    ...unchanged('', STORED),
    model: ([cell], { zone }) => (cell ? jsOf(cell, zone) : fail()),
    nulls: 'own',
  },
  cast: [
    unchanged('to its own type', STORED, ([value], { operands }) => fn.cast(value, operands[0]?.declared)),
    castTo(text, STORED, (cell, zone) => {
      if (isOneOf(cell.of, boolean)) return String(cell.text === 't');
      if (isOneOf(cell.of, inet)) return cell.text.includes('/') ? cell.text : `${cell.text}/32`;
      return is(cell.of, 'text') ? textOf(cell) : printed(cell, zone);
    }),
    toWhole(integer),
    toWhole(bigint),
    castTo(double, NUMBERS, ({ of, text }) =>
      of.sql === 'real' ? anyOf(Number(text), Math.fround(Number(text))) : Number(text),
    ),
    // The server's own cast of a float keeps only 6 or 15 digits.
    castTo(
      numeric,
      NUMBERS.filter((each) => each.plain || !is(each, 'float')),
      (cell) => (isFinite(cell) ? numberLike(ratioOf(cell), 'string') : cell.text),
    ),
    castTo(date, DAYS, (cell, zone) => times.writeDate(localOf(cell, zone))),
    castTo(timestamp, DAYS, (cell, zone) => times.writeTimestamp(localOf(cell, zone))),
    castTo(timestamptz, DAYS, (cell, zone) => instantLike(instantOf(cell, zone), 'Date', zone)),
  ],
  call: [
    {
      label: 'format',
      combinations: singly(STORED),
      build: ([value]) => fn.call('format', ['<%s>', value], t.text()),
      verdict: () => 'answer',
      model: ([cell], { zone }) => `<${cell ? printed(cell, zone) : ''}>`,
      returns: 'string',
      nulls: 'never',
    },
    example('values', () => fn.call(['pg_catalog', 'translate'], ['abc', 'ab', 'x'], t.text()), 'string', 'xc'),
    example('a bigint', () => fn.call('int8pl', [2n ** 53n, 1], t.bigint()), 'bigint', 2n ** 53n + 1n),
  ],
};
