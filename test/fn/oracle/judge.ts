// Runs each combination of operands, and says where it departs from the model.
import { isDeepStrictEqual } from 'node:util';
import type pg from 'pg';
import { SqlweaveError } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import { isKnownLimit } from './limits.js';
import type { Departure } from './limits.js';
import { MayFail, NoAnswer, UNMODELLED, agrees, show } from './model/expected.js';
import { cellOf } from './model/values.js';
import { is } from './operands.js';
import type { Operand } from './operands.js';
import { GROUP_SIZE, call, keyOf } from './queries.js';
import type { Use } from './use.js';

/** São Paulo skipped the midnight of 2018-11-04, and Kiritimati is 14 hours ahead. */
const ZONES = ['UTC', 'America/Los_Angeles', 'America/Sao_Paulo', 'Pacific/Kiritimati'];
/** Each row that fails needs a query of its own, so only the first and the last of a combination's are sent. */
const someOf = <T>(rows: T[]): T[] => rows.filter((_, at) => at === 0 || at === rows.length - 1);

/** One value of each operand, and what the model says of them. */
interface Row {
  readonly key: number;
  readonly values: readonly unknown[];
  readonly expected: unknown;
  readonly fails: 'never' | 'maybe' | 'always';
}

/** A combination of operands, and the first place where it departs from the model. */
export interface Outcome {
  readonly call: string;
  readonly operands: readonly Operand[];
  /** How many results, errors and refusals were judged. */
  checks: number;
  fault?: string;
  isRefused?: boolean;
}

type Select = (keys: readonly number[]) => Fragment;

/** Picks, from the calls that were built, those to send to the server. */
export type Draw = <T extends { outcome: Outcome }>(built: T[]) => T[];

/** Builds every combination of a use, and sends those that are drawn. Those that involve a time go in every zone. */
export async function judge(client: pg.Client, name: string, use: Use, draw: Draw): Promise<Outcome[]> {
  const trials = use.combinations.map((operands): { outcome: Outcome; select?: Select } => {
    const label = `${name}(${operands.map((each) => each.name).join(', ')})${use.label ? ` [${use.label}]` : ''}`;
    const outcome: Outcome = { call: label, operands, checks: 0 };
    try {
      const select = call(name, use, operands);
      if (use.verdict(...operands) !== 'refusal' || hasDomain(operands)) return { outcome, select };
      return { outcome: { ...outcome, checks: 1, fault: 'is not refused' } };
    } catch (error) {
      const problem = mayBeRefused(use, operands) ? faultOfRefusal(error, operands) : 'is refused, but has an answer';
      return { outcome: { ...outcome, checks: 1, isRefused: true, fault: problem && `${problem}: ${String(error)}` } };
    }
  });

  const drawn = draw(trials.filter(({ select }) => select));
  const zoned = drawn.filter(
    ({ outcome }) =>
      use.isZoned || outcome.operands.some((each) => is(each.element ?? each, 'date', 'timestamp', 'instant')),
  );

  for (const zone of zoned.length > 0 ? ZONES : ZONES.slice(0, 1)) {
    await client.query(`SET TIME ZONE '${zone}'`);
    for (const { outcome, select } of zone === ZONES[0] ? drawn : zoned) {
      if (!select || outcome.fault || outcome.isRefused) continue;
      const check = use.verdict(...outcome.operands) === 'refusal' ? faultOfMeaningless : faultOfAnswers;
      outcome.fault = await check({ client, name, use, zone, select, outcome });
    }
  }
  return trials.map(({ outcome }) => outcome);
}

const hasDomain = (operands: readonly Operand[]): boolean => operands.some(({ isDomain }) => isDomain);

/** The library can't know what is under a domain, so where that matters the server may be the one to refuse. */
const isUnknowable = (use: Use, operands: readonly Operand[]): boolean =>
  hasDomain(operands) && (use.verdict(...operands) === 'either' || use.needsKnownType?.(...operands) === true);

const mayBeRefused = (use: Use, operands: readonly Operand[]): boolean =>
  ['refusal', 'either'].includes(use.verdict(...operands)) ||
  isUnknowable(use, operands) ||
  rowsOf(use, operands, 'UTC').every(({ fails }) => fails !== 'never');

interface Trial {
  readonly client: pg.Client;
  readonly name: string;
  readonly use: Use;
  readonly zone: string;
  readonly select: Select;
  readonly outcome: Outcome;
}

/** A combination with no meaning has been built, since it has a domain. The server must refuse it. */
async function faultOfMeaningless({ client, name, zone, select, outcome }: Trial): Promise<string | undefined> {
  const { operands } = outcome;
  outcome.checks++;
  const positions = positionsOf(operands);
  const { rows, error } = await run(client, select(positions.map(keyOf)));
  if (error) outcome.isRefused = true;
  if (error && isServerError(error)) return undefined;
  if (isKnownLimit({ name, symptom: 'has no meaning', operands })) return undefined;
  if (error) return `in ${zone} raises ${String(error)}`;
  const given = rows?.find(({ top }) => top !== null);
  const values = positions.find((each) => keyOf(each) === given?.key)?.map((at, index) => operands[index]?.values[at]);
  return given && `of ${show(values)} in ${zone} has no meaning, but gives ${show(given.top)}`;
}

async function faultOfAnswers(trial: Trial): Promise<string | undefined> {
  const { client, use, zone, select, outcome } = trial;
  const { operands } = outcome;
  const at = ({ values }: Row): string => `of ${show(values)} in ${zone}`;
  const rows = rowsOf(use, operands, zone);
  if (rows.length === 0) return 'has no value that the model covers';
  const failing = (kind: Row['fails']): Row[] => rows.filter(({ fails }) => fails === kind);
  const alone = [...someOf(failing('maybe')), ...(zone === ZONES[0] ? someOf(failing('always')) : [])];
  const batches = [failing('never'), ...alone.map((row) => [row])].filter((batch) => batch.length > 0);

  for (let batch = batches.shift(); batch; batch = batches.shift()) {
    const first = batch[0] as Row;
    const { rows: results = [], error } = await run(client, select(batch.map(({ key }) => key)));
    if (error && isServerError(error) && !isDataError(error)) {
      outcome.checks++;
      outcome.isRefused = use.verdict(...operands) === 'server' || isUnknowable(use, operands);
      return outcome.isRefused ? undefined : `${at(first)} raises ${error.code}: ${error.message}`;
    }
    if (error && batch.length > 1) {
      // One at a time, to find the values that fail.
      batches.unshift(...batch.map((row) => [row]));
      continue;
    }
    outcome.checks += batch.length;
    if (error && first.fails !== 'never' && isDataError(error)) continue;
    if (error) return `${at(first)} raises ${error.code}: ${error.message}; expected ${expectation(first)}`;

    const byKey = new Map<number, Result[]>(batch.map(({ key }) => [key, []]));
    for (const result of results) byKey.get(result.key)?.push(result);
    for (const row of batch) {
      const problem = faultOfResults(byKey.get(row.key) ?? [], row, trial);
      if (problem) return `${at(row)} ${problem}`;
    }
  }
  return undefined;
}

function positionsOf(operands: readonly Operand[]): number[][] {
  return operands.reduce<number[][]>(
    (heads, { values }) => heads.flatMap((head) => values.map((_, at) => [...head, at])),
    [[]],
  );
}

function rowsOf(use: Use, operands: readonly Operand[], zone: string): Row[] {
  const isGrouped = use.shape === 'aggregate' || use.shape === 'window';
  const rows = positionsOf(operands).flatMap((positions): Row[] => {
    const cells = operands.map((operand, at) => cellOf(operand, operand.values[positions[at] as number]));
    const [first, start = 0] = [operands[0] as Operand, positions[0]];
    const group = isGrouped ? first.values.slice(start, start + GROUP_SIZE).map((text) => cellOf(first, text)) : [];
    const values = cells.map((cell, at) =>
      isGrouped && at === 0 ? group.map((each) => each?.text ?? null) : (cell?.text ?? null),
    );
    const row = { key: keyOf(positions), values };
    if (use.nulls !== 'never' && use.nulls !== 'own' && cells.includes(null))
      return [{ ...row, expected: use.shape === 'set' ? [] : null, fails: 'never' }];
    try {
      const expected = use.model(cells, { zone, operands, group });
      if (expected instanceof MayFail) return [{ ...row, expected: expected.expected, fails: 'maybe' }];
      return expected === UNMODELLED ? [] : [{ ...row, expected, fails: 'never' }];
    } catch (error) {
      if (error instanceof NoAnswer) return [{ ...row, expected: undefined, fails: 'always' }];
      throw error;
    }
  });
  // A value that fails beside every other may fail beside NULL too.
  const filled = rows.filter(({ values }) => !values.includes(null));
  if (filled.every(({ fails }) => fails === 'never')) return rows;
  const isBad = (value: unknown, at: number): boolean => {
    const beside = filled.filter(({ values }) => values[at] === value);
    return beside.length > 0 && beside.every(({ fails }) => fails !== 'never');
  };
  return rows.map((row) =>
    row.fails === 'never' && row.values.includes(null) && row.values.some(isBad) ? { ...row, fails: 'maybe' } : row,
  );
}

interface Result {
  readonly key: number;
  readonly top: unknown;
  readonly nested: { readonly top: unknown };
}
type Failure = Error & { readonly code?: string };

const run = (client: pg.Client, query: Fragment): Promise<{ rows?: Result[]; error?: Failure }> =>
  client.query<Result>(query).catch((error: Failure) => ({ error }));

const isServerError = (error: Failure): boolean => 'severity' in error;
const isDataError = (error: Failure): boolean =>
  isServerError(error) ? error.code?.startsWith('22') === true : error.code === 'UNREADABLE_VALUE';

const expectation = ({ expected, fails }: Row): string => (fails === 'always' ? 'a data error' : show(expected));

function faultOfResults(results: readonly Result[], row: Row, { name, use, outcome }: Trial): string | undefined {
  const { operands } = outcome;
  const returns = typeof use.returns === 'string' ? use.returns : use.returns(...operands);
  const isFault = (symptom: Departure['symptom'], top: unknown, nested?: unknown): boolean =>
    !isKnownLimit({ name, symptom, operands, values: row.values, top, nested });
  const tops = results.map(({ top }) => top);
  const got = use.shape === 'set' || use.shape === 'window' || tops.length !== 1 ? tops : tops[0];
  if (row.fails === 'always' || (!agrees(row.expected, got) && isFault('differs', got)))
    return `gives ${show(got)}; expected ${expectation(row)}`;
  const mayBeNull = use.nulls === undefined ? row.values.includes(null) : use.nulls !== 'never';
  for (const { top, nested } of results) {
    const isTyped = top === null ? mayBeNull || returns === 'Json' : hasType(top, returns);
    if (!isTyped && isFault('is mistyped', top)) return `gives ${show(top)}, but is typed ${returns}`;
    const isSame = use.isVolatile ? agrees(row.expected, nested.top) : isDeepStrictEqual(nested.top, top);
    if (!isSame && isFault('differs when nested', top, nested.top))
      return `gives ${show(top)}, but ${show(nested.top)} when nested`;
  }
  return undefined;
}

function hasType(value: unknown, js: string): boolean {
  if (js.endsWith('[]'))
    return Array.isArray(value) && value.every((each) => each === null || hasType(each, js.slice(0, -2)));
  if (js === 'Date' || js === 'Uint8Array') return value instanceof globalThis[js];
  return js === 'Json' || js === 'unknown' || typeof value === js;
}

function faultOfRefusal(error: unknown, operands: readonly Operand[]): string | undefined {
  if (!(error instanceof SqlweaveError)) return 'throws no SqlweaveError';
  // Any spelling will do, so `char` finds `bpchar`. A plain value has no type to name.
  const names = operands.map((each) => /^\w+/.exec(each.isDomain ? each.name : each.sql)?.[0] as string);
  if (!operands.some(({ plain }) => plain) && !names.some((each) => error.message.includes(each)))
    return 'is refused without naming the type';
  return /[.;] .*\b(?:cast|use|pass|round|give|write|declare|leave|drop|convert)\b/i.test(error.message)
    ? undefined
    : 'is refused with no remedy';
}
