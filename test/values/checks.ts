// Tries one way on one subject, and compares each outcome with the oracle's.
import { inspect, isDeepStrictEqual } from 'node:util';
import { SqlweaveError } from 'sqlweave';
import type { Kind } from './catalogue.js';
import { isKnownLimit } from './limits.js';
import { storedRows, type Oracle, type StoredRow } from './oracles.js';
import type { SearchWay } from './searches.js';
import { leafOf, parsesExactly, valueOf, withLeaf, type Shape, type Text } from './shapes.js';
import { inTurn, type Subject, type Way } from './subject.js';
import type { WayIn } from './ways-in.js';
import type { WayOut } from './ways-out.js';

export type Outcome = { readonly value: unknown } | { readonly code: string; readonly error?: Error };

/** One for each value that was tried: what went wrong, or `undefined`. */
export type Verdicts = (string | undefined)[];

const UNREADABLE: Outcome = { code: 'UNREADABLE_VALUE' };
const isSqlState = (code: string) => /^[0-9A-Z]{5}$/.test(code);

/** Runs the items that should succeed as one batch, and the rest one by one. So too those of a batch that fails. */
export async function outcomesOf<T>(
  items: readonly T[],
  shouldSucceed: (item: T) => boolean,
  run: (items: T[]) => Promise<unknown[]>,
): Promise<Outcome[]> {
  const batch = items.filter(shouldSucceed);
  const results = batch.length > 1 ? await run(batch).catch(() => undefined) : undefined;
  const outcomes = await inTurn(items, async (item): Promise<Outcome> => {
    if (results?.length === batch.length && batch.includes(item)) return { value: results[batch.indexOf(item)] };
    try {
      const [value, ...more] = await run([item]);
      return { value: more.length > 0 ? { several: [value, ...more] } : value };
    } catch (error: any) {
      return { code: String(error.code), error };
    }
  });
  // A fault that needs several values must not vanish when they are sent apart.
  const isBatchAtFault =
    batch.length > 1 &&
    results?.length !== batch.length &&
    items.every((item, index) => !batch.includes(item) || 'value' in (outcomes[index] as Outcome));
  return isBatchAtFault ? items.map(() => ({ code: 'a failure of the values together' })) : outcomes;
}

function agrees(got: Outcome, expected: Outcome): boolean {
  if ('value' in expected) return 'value' in got && isDeepStrictEqual(got.value, expected.value);
  if ('value' in got) return false;
  const isEarly = got.error instanceof SqlweaveError && got.code === 'INVALID_VALUE';
  return got.code === expected.code || (isEarly && isSqlState(expected.code));
}

const show = (value: unknown) => inspect(value, { depth: null, breakLength: Infinity, compact: true });

function describe(outcome: Outcome): string {
  if ('value' in outcome) return show(outcome.value);
  return outcome.error ? `${outcome.code} (${outcome.error.message})` : outcome.code;
}

function judge(way: Way, subject: Subject, value: string, got: Outcome, allowed: Outcome[]): string | undefined {
  if (allowed.some((expected) => agrees(got, expected))) return undefined;
  if (isKnownLimit(way.name, subject, value, got)) return undefined;
  const { kind, declaration, session } = subject;
  const expected = [...new Set(allowed.map(describe))].join(' or ');
  return `${way.name} | ${kind.label} | ${declaration} | ${session.label} | ${value} | got ${describe(got)} | expected ${expected}`;
}

/** A fault in the oracle's own code or SQL, which must not pass for the refusal of a value. */
function isBroken(outcome: Outcome): boolean {
  if ('value' in outcome) return false;
  const isInText = outcome.error !== undefined && 'position' in outcome.error && outcome.error.position !== undefined;
  return !isSqlState(outcome.code) || (isInText && ['42601', '42P01', '42703'].includes(outcome.code));
}

const answers = new Map<Oracle, Map<string, Outcome[]>>();

/** Many ways share an oracle, so it is asked once. */
async function ask(oracle: Oracle, { session, kind }: Subject, texts: Text[], source: Kind): Promise<Outcome[]> {
  const known = answers.get(oracle) ?? new Map<string, Outcome[]>();
  answers.set(oracle, known);
  const key = JSON.stringify([session.label, kind.label, texts]);
  const outcomes =
    known.get(key) ??
    (await outcomesOf(
      texts,
      (text) => !source.refused.includes(text),
      (some) => oracle(session, kind, some),
    ));
  known.set(key, outcomes);
  const broken = outcomes.find(isBroken);
  if (broken) throw new Error(`The oracle is broken for ${kind.label}: ${describe(broken)}`);
  return outcomes;
}

const hasDate = (value: unknown, test: (date: Date) => boolean): boolean =>
  Array.isArray(value) ? value.some((item) => hasDate(item, test)) : value instanceof Date && test(value);

/** All that may be `UNREADABLE_VALUE`: a `Date` under a `DateStyle` other than ISO, and an instant that none can hold. */
function mayBeUnreadable({ session }: Subject, value: unknown): boolean {
  return hasDate(value, (date) => !session.settings.DateStyle.startsWith('ISO') || Number.isNaN(date.getTime()));
}

export async function checkWayIn(way: WayIn, subject: Subject): Promise<Verdicts> {
  const source = way.takesElements ? (subject.kind.element as Kind) : subject.kind;
  const shape = way.takesElements ? (subject.shape as Exclude<Shape, string>).of : subject.shape;
  const texts = [...source.values, ...source.refused, ...(shape === 'string' ? source.stored : [])].filter(
    (text) => text !== null || !way.takesNoNull,
  );
  const expected = await inTurn(way.oracles(subject.kind), (oracle) => ask(oracle, subject, texts, source));
  const allowed = new Map(texts.map((text, index) => [text, expected.map((outcomes) => outcomes[index] as Outcome)]));
  if (way.readsRows) {
    for (const [text, outcomes] of allowed)
      if (mayBeUnreadable(subject, valueOf(shape, text))) outcomes.push(UNREADABLE);
  }

  const got = await outcomesOf(
    texts,
    (text) => allowed.get(text)?.every((outcome) => 'value' in outcome) === true,
    async (some) =>
      way.send(
        subject,
        some.map((text) => valueOf(shape, text)),
      ),
  );
  return texts.map((text, index) =>
    judge(way, subject, show(valueOf(shape, text)), got[index] as Outcome, allowed.get(text) as Outcome[]),
  );
}

function allowedOut(way: WayOut, subject: Subject, { text, iso, standard, json }: StoredRow): Outcome[] {
  const shape = way.form === 'untyped' ? subject.kind.shapes.untyped : subject.shape;
  const value = valueOf(shape, leafOf(shape) === 'string' ? text : standard);
  const allowed: Outcome[] = [{ value }];
  if (mayBeUnreadable(subject, value)) allowed.push(UNREADABLE);
  if (way.isNested && leafOf(shape) === 'string') allowed.push({ value: valueOf(shape, iso) });
  if (way.form !== 'json' || json === null) return allowed;
  // A template has no declared type, so any form will do that loses nothing, and a refusal where JSON would lose.
  const asJson = parsesExactly(json) ? [{ value: JSON.parse(json) }] : [UNREADABLE, { code: 'INVALID_VALUE' }];
  return [...allowed, { value: valueOf(withLeaf(shape, 'string'), text) }, ...asJson];
}

const rowsRead = new Map<string, StoredRow[]>();

export async function checkWayOut(way: WayOut, subject: Subject): Promise<Verdicts> {
  const { session, kind } = subject;
  const key = JSON.stringify([session.label, kind.label]);
  const rows = rowsRead.get(key) ?? (await storedRows(session, kind));
  rowsRead.set(key, rows);
  const allowed = rows.map((row) => allowedOut(way, subject, row));
  const got = await outcomesOf(
    rows.map(({ id }) => id),
    (id) => allowed[id]?.every((outcome) => 'value' in outcome) === true,
    async (ids) => way.read(subject, ids),
  );
  return rows.map(({ id, text }) => judge(way, subject, show(text), got[id] as Outcome, allowed[id] as Outcome[]));
}

export async function checkSearch(way: SearchWay, subject: Subject): Promise<Verdicts> {
  return inTurn(await way.trials(subject), async ({ label, expected, run }) => {
    const [got] = await outcomesOf([0], Boolean, async () => [await run()]);
    return judge(way, subject, label, got as Outcome, [{ value: expected }]);
  });
}
