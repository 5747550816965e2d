import { float, instant, integer, isExactNumber, text } from '../../codecs/internal.js';
import type { Codec } from '../../codecs/internal.js';
import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { refusal } from '../../core/internal.js';
import type { ExpressionType } from '../../core/internal.js';
import { operand, sqlTypeOf, typed } from '../expression.js';
import { badSchema } from './errors.js';
import type { SqlType } from './model.js';
import { castName, derived, isType, sqlType } from './sql-type.js';

// The JavaScript forms that a column can take in place of its type's own.

function wouldRound(): never {
  const problem = 'a number would round its value. Leave .asNumber() out, or cast it to a float.';
  throw refusal('UNREADABLE_VALUE', 'Reading a column that is declared .asNumber()', problem);
}

function exactNumber(digits: string): number {
  return /\d/.test(digits) && !isExactNumber(digits) ? wouldRound() : Number(digits);
}

function safeInteger(digits: string): number {
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : wouldRound();
}

/** The server drops the zone of what is written, so a `Date` that goes in UTC is stored as its UTC time. */
const IN_UTC: Codec<Date> = {
  encode: (value) => instant.encode(value),
  decode: (stored) => instant.decode(stored.replace(/(?<=\d)(?=(?: BC)?$)/, '+00')),
};

/** Between such a `timestamp` and an instant, the server would convert in the session's zone. This does so in UTC. */
export function reconcile(expression: Fragment, to: ExpressionType | undefined): Fragment {
  const [own, other] = [sqlTypeOf(expression), to as SqlType | undefined];
  const instant = own?.reconcile ? other : other?.reconcile && own;
  if (!own || !other || !isType(instant, 'timestamptz')) return expression;
  return typed(sql`(${operand(expression)} AT TIME ZONE 'UTC')`, derived(other, own.nullable), [
    'call',
    'inUtc',
    [expression],
  ]);
}

const FORMS = {
  asNumber: { bigint: { ...integer, decode: safeInteger }, numeric: { ...float, decode: exactNumber } },
  asText: { bigint: text, timestamptz: text },
  asDate: { timestamp: IN_UTC },
} satisfies Record<string, Record<string, Codec>>;

export type Form = keyof typeof FORMS;

export function hasForm(typeName: string, form: Form): boolean {
  return Object.hasOwn(FORMS[form], typeName);
}

export function inForm(type: SqlType, form: Form): SqlType {
  const codec =
    (FORMS[form] as Record<string, Codec | undefined>)[castName(type)] ?? (form === 'asText' ? text : undefined);
  if (codec)
    return { ...sqlType(type.sqlType, codec), nullable: type.nullable, ...(form === 'asDate' && { reconcile }) };
  throw badSchema(
    `${form}()`,
    `it is for ${Object.keys(FORMS[form]).join(' and ')}, and not for ${type.sqlType}. Call it before array().`,
  );
}
