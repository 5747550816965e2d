import * as codecs from '../codecs/internal.js';
import { isFragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import {
  BIGINT,
  DOUBLE,
  INTEGER,
  NUMERIC,
  asNumber,
  castName,
  familyOf,
  isOpaque,
  isType,
  sqlType,
  sqlTypeOf,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { isInteger, typeOfArgument, typeOfDate, wider, widthOf } from './common-type.js';
import type { Typing } from './parameters.js';

// The types of arithmetic's operands and results.

/** What JavaScript type an argument has. */
export function scriptTypeOf(arg: unknown): string {
  const type = isFragment(arg) ? typeOfArgument(arg) : undefined;
  return type === undefined ? typeof arg : widthOf(type) < 0 ? 'string' : typeof type.decode('1');
}

const VALUE_TYPES: Readonly<Record<string, SqlType>> = { string: NUMERIC, bigint: BIGINT };

/** The type of a value beside an operator. An expression keeps its own. */
export function operandOf(sign: string): Exclude<Typing, SqlType> {
  return (args, index) => {
    const arg = args[index];
    if (isFragment(arg)) return sqlTypeOf(arg);
    const [other] = args.filter(isFragment).map(sqlTypeOf);
    const beside = other ?? args.map((each) => VALUE_TYPES[typeof each]).find(Boolean);
    const width = beside ? widthOf(beside) : -1;
    // A number gets its type from what it is, or beside a whole number `1.5` would be read as one.
    if (typeof arg === 'number') {
      if (isInteger(arg)) return INTEGER;
      const isBigint = width === 2 || args.some((each) => scriptTypeOf(each) === 'bigint');
      return isBigint && Number.isSafeInteger(arg) ? BIGINT : width === 3 ? NUMERIC : DOUBLE;
    }
    if (typeof arg !== 'string' && arg !== null) return typeOfDate(args, index) ?? typeOfArgument(arg);
    if (other === undefined || width >= 0) return arg === null ? (other ?? INTEGER) : NUMERIC;
    // Text is of the other operand's type if the operator takes two of those. Else it is a factor.
    const family = familyOf(other) ?? '';
    return `${family} ${sign} ${family}` in RESULTS ? other : NUMERIC;
  };
}

/** The result of each operation that is not on numbers alone. */
const RESULTS: Readonly<Record<string, string>> = {
  'money + money': 'money',
  'money - money': 'money',
  'money * number': 'money',
  'number * money': 'money',
  'money / number': 'money',
  'money / money': 'double precision',
  'interval + interval': 'interval',
  'interval - interval': 'interval',
  'interval * number': 'interval',
  'number * interval': 'interval',
  'interval / number': 'interval',
  '- interval': 'interval',
  '- time': 'interval',
  'date + interval': 'timestamp',
  'interval + date': 'timestamp',
  'date - interval': 'timestamp',
  'time + interval': 'time',
  'interval + time': 'time',
  'time - interval': 'time',
  'interval - time': 'interval',
  'timestamp + interval': 'timestamp',
  'interval + timestamp': 'timestamp',
  'timestamp - interval': 'timestamp',
  'timestamptz + interval': 'timestamptz',
  'interval + timestamptz': 'timestamptz',
  'timestamptz - interval': 'timestamptz',
  'interval + timetz': 'timetz',
  'time + date': 'timestamp',
  'time + timestamp': 'timestamp',
  'time + timestamptz': 'timestamptz',
  'time - time': 'interval',
  'timestamp - timestamp': 'interval',
  'timestamp - date': 'interval',
  'date - timestamp': 'interval',
  'timestamptz - timestamptz': 'interval',
};

/** For numbers it is the server's widest type, read as the most exact JavaScript type among the arguments. */
export function resultOf(name: string, sign: string, args: readonly unknown[]): SqlType | undefined {
  const types = args.map((_, index) => operandOf(sign)(args, index));
  if (!types.every((type) => type !== undefined)) return undefined;
  if (types.some((type) => widthOf(type) < 0)) return otherResultOf(name, sign, types);

  const widest = types.reduce(wider);
  const typeName = castName(widest);
  const kinds = args.map(scriptTypeOf);
  if (kinds.includes('string')) return sqlType(typeName, codecs.text);
  if (!kinds.includes('bigint')) return widthOf(widest) > 3 ? sqlType(typeName, codecs.float) : asNumber(typeName);
  if (widthOf(widest) <= 3) return { ...WHOLE, sqlType: typeName };
  throw refusal(
    'INVALID_VALUE',
    `fn.${name}()`,
    'the result of a bigint and a float fits neither a bigint nor a number. Cast the bigint to numeric.',
  );
}

/** A `numeric` that is read as a `bigint`. */
export const WHOLE = /* @__PURE__ */ sqlType<bigint>('numeric', {
  encode: (value) => value,
  decode: (text) => BIGINT.decode(text.replace(/\.0*$/, '')),
});

/** The result of an operation on other types than numbers. */
export function otherResultOf(name: string, sign: string, types: readonly SqlType[]): SqlType {
  const amount = types.find((type) => isType(type, 'money', 'interval'));
  if (amount && types.some(isOpaque)) return amount;
  const families = types.map((type) => (widthOf(type) < 0 ? (familyOf(type) ?? type.sqlType) : 'number'));
  const operation = families.length === 1 ? `${sign} ${families[0]}` : families.join(` ${sign} `);
  if (Object.hasOwn(RESULTS, operation)) return sqlType(RESULTS[operation] as string, codecs.text);
  const remedy =
    sign === '-' && families[0] === 'date' && families[1] !== 'time'
      ? "For the days between two dates, use fn.daysBetween(); to move one, fn.subtractInterval(date, '7 days')."
      : sign === '-' && families.includes('timestamp') && families.includes('timestamptz')
        ? "Only one has a zone. Read that one in the other's with fn.toLocalTime(), or convert one with fn.cast()."
        : families.some((family) => /^(?:date|time)/.test(family))
          ? "To move a time, use fn.addInterval(time, '7 days'); else convert one with fn.cast()."
          : 'Convert them with fn.cast() if they hold numbers, or write the operator in a template.';
  const given = types.map((type) => type.sqlType).join(' and ');
  throw refusal('INVALID_VALUE', `fn.${name}()`, `it does not take ${given}. ${remedy}`);
}
