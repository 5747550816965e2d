// Where the docs say that sqlweave differs from plain `pg`. Each limit excuses one outcome, on the paths that it names.
import type { Outcome } from './checks.js';
import { UNSPELLABLE } from './searches.js';
import type { Session } from './sessions.js';
import type { Subject } from './subject.js';

interface Limit {
  readonly ways: RegExp;
  /** Matched against a kind's label. */
  readonly kinds: RegExp;
  excuses(got: Outcome, subject: Subject, value: string): boolean;
}

const fails = (got: Outcome, ...codes: string[]) => 'code' in got && codes.includes(got.code);
const isIso = ({ settings }: Session) => settings.DateStyle.startsWith('ISO');

const LIMITS: Readonly<Record<string, Limit>> = {
  'plain JSON has no -0': {
    ways: /in a template$/,
    kinds: /real|double|float|ratio/,
    excuses: (got, _, value) => 'value' in got && /-0(?![.\d])/.test(value),
  },
  "a template's value is never NaN, and `pg` sends -0 as 0": {
    ways: /^tableOf/,
    kinds: /real|double|float|ratio/,
    excuses: (got, _, value) =>
      'value' in got ? /-0(?![.\d])/.test(value) : /NaN/.test(value) && fails(got, 'INVALID_VALUE'),
  },
  'json with NUL is neither written nor nested': {
    ways: /./,
    kinds: /json with NUL/,
    excuses: (got) => fails(got, 'INVALID_VALUE', '22P05'),
  },
  'findOrInsert() refuses a key that its column rounds': {
    ways: /findOrInsert, as the key/,
    kinds: /./,
    excuses: (got) => 'error' in got && /a column rounds the key/.test(String(got.error)),
  },
  "a generated array of a domain is a key of its base type's": {
    ways: /^updateMany, as the key|^link remove|^a loader's key/,
    kinds: /^array of .*\(a domain\)/,
    excuses: (got, { declaration, kind }) =>
      declaration === 'generated' &&
      ('value' in got ? (got.value as unknown[]).length === 0 : got.code === '42883' && kind.sql === 'checked_pair[]'),
  },
  'a request names only finite numbers that a `real` holds, and days of the years 1 to 9999': {
    ways: /as a filter$/,
    kinds: /./,
    excuses: (got, _, value) => UNSPELLABLE.test(value) && fails(got, 'INVALID_REQUEST'),
  },
  'outside a list, spaces round a value count only if its type is known to be text': {
    ways: /^field.of\(\), as a filter/,
    kinds: /^padded/,
    excuses: (got, { declaration }, value) => declaration === 'hand' && 'value' in got && value.startsWith('{"gte":" '),
  },
  'a `Date` has no microseconds': {
    ways: /^field.of\(\), as a facet/,
    kinds: /^timestamptz$/,
    excuses: (got) => 'value' in got,
  },
  "a zone's letters in a cursor may name another zone": {
    ways: /cursors under/,
    kinds: /^array of .*(?:tstz|stamped)/i,
    excuses: (_, { session }) => !isIso(session),
  },
  'so they may in an untyped range': {
    ways: /untyped sort, by cursors under/,
    kinds: /^tstz/,
    excuses: (_, { session }) => !isIso(session),
  },
  "in an array, a range of times and an interval are in their session's style": {
    ways: /cursors from another/,
    kinds: /^array of (?:(?:date|ts|tstz)(?:multi)?range|stamped|interval)$/,
    excuses: (_, { session, nextSession }) => !isIso(session) || !isIso(nextSession),
  },
  'so they are if untyped': {
    ways: /untyped sort, by cursors from another/,
    kinds: /^(?:(?:date|tstz)(?:multi)?range|interval)$/,
    excuses: (_, { session, nextSession }) => !isIso(session) || !isIso(nextSession),
  },
  'the server compares these with no untyped value': {
    ways: /cursors|as a filter$|as a facet$/,
    kinds: /^(?:pair|stamped|checked_pair|reg\w+|feeling)\b/,
    excuses: (got) => fails(got, '0A000', '42883', 'INVALID_REQUEST'),
  },
};

export function isKnownLimit(way: string, subject: Subject, value: string, got: Outcome): boolean {
  return Object.values(LIMITS).some(
    ({ ways, kinds, excuses }) => ways.test(way) && kinds.test(subject.kind.label) && excuses(got, subject, value),
  );
}
