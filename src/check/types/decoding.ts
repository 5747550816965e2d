import type TS from 'typescript';
import type { ServerType } from '../server/verdict.js';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import { isBytes, isVague, itemTypeOf, membersOf, nameOfType, unbranded } from '../source/types.js';
import type { RowReader } from './readers.js';

/** What JavaScript gets for a column. With `any`, a claim stands: it is JSON, or a parser of the user's reads it. */
export type Decoded =
  | { readonly kind: 'string' | 'number' | 'bigint' | 'boolean' | 'Date' | 'Buffer' | 'Uint8Array' | 'any' }
  | { readonly kind: 'labels'; readonly labels: readonly string[] }
  | { readonly kind: 'object'; readonly text: string }
  | { readonly kind: 'array'; readonly of: Decoded };

const STRING: Decoded = { kind: 'string' };
const NUMBER: Decoded = { kind: 'number' };
const ANY: Decoded = { kind: 'any' };

const INTERVAL_PARTS = ['years', 'months', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'];

/** By the names that the server gives them. */
const EITHER: Readonly<Record<string, Decoded>> = {
  smallint: NUMBER,
  integer: NUMBER,
  oid: NUMBER,
  real: NUMBER,
  'double precision': NUMBER,
  boolean: { kind: 'boolean' },
  json: ANY,
  jsonb: ANY,
  'timestamp with time zone': { kind: 'Date' },
};

const BY_RUNNER: Readonly<Record<'pg' | 'db', Readonly<Record<string, Decoded>>>> = {
  db: { ...EITHER, bytea: { kind: 'Uint8Array' } },
  pg: {
    ...EITHER,
    bytea: { kind: 'Buffer' },
    date: { kind: 'Date' },
    'timestamp without time zone': { kind: 'Date' },
    interval: { kind: 'object', text: `{ ${INTERVAL_PARTS.map((part) => `${part}?: number`).join('; ')} }` },
    point: { kind: 'object', text: '{ x: number; y: number }' },
    circle: { kind: 'object', text: '{ x: number; y: number; radius: number }' },
  },
};

/** The arrays that `pg` takes apart, by their OIDs. Any other stays one string. */
const PG_ARRAYS = [
  199, 651, 791, 1000, 1001, 1005, 1007, 1008, 1009, 1014, 1015, 1016, 1017, 1021, 1022, 1028, 1040, 1041, 1115, 1182,
  1183, 1185, 1187, 1231, 1270, 2951, 3807, 3907,
];

/** `overridden` says whether the user's code sets a parser of its own for a type. */
export function decodedAs(type: ServerType, reader: RowReader, overridden: (type: ServerType) => boolean): Decoded {
  const runner = reader.name;
  const { name, labels, element, oid } = type;
  if (runner === 'pg' && overridden(type)) return ANY;
  if (name === 'bigint') return { kind: reader.bigint };
  if (element === undefined)
    return labels
      ? { kind: 'labels', labels }
      : Object.hasOwn(BY_RUNNER[runner], name)
        ? (BY_RUNNER[runner][name] as Decoded)
        : STRING;
  if (runner === 'pg' && !PG_ARRAYS.includes(oid)) return STRING;
  return {
    kind: 'array',
    of: runner === 'pg' && element.name === 'numeric' ? NUMBER : decodedAs(element, reader, () => false),
  };
}

/** As TypeScript. With `holdsNull`, an array's items may be `null`. */
export function typeText(decoded: Decoded, holdsNull = false): string {
  if (decoded.kind === 'object') return decoded.text;
  if (decoded.kind === 'labels')
    return (
      decoded.labels
        .map((label) => `'${JSON.stringify(label).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`)
        .join(' | ') || 'never'
    );
  if (decoded.kind !== 'array') return decoded.kind === 'any' ? 'unknown' : decoded.kind;
  if (holdsNull && decoded.of.kind !== 'any') return `(${typeText(decoded.of)} | null)[]`;
  return decoded.of.kind === 'labels' ? `(${typeText(decoded.of)})[]` : `${typeText(decoded.of)}[]`;
}

/** Whether a claimed type has a place for such a value. One that is narrower, as a union of some strings is, stands. */
export function admits(checker: TS.TypeChecker, claim: TS.Type, decoded: Decoded): boolean {
  const { TypeFlags } = ts;
  return membersOf(checker, claim)
    .map(unbranded)
    .some((member) => {
      const { flags } = member;
      const isEmpty = flags & TypeFlags.Object && member.getProperties().length === 0;
      if (isVague(member) || isEmpty) return true;
      switch (decoded.kind) {
        case 'any':
          return true;
        case 'labels':
          return member.isStringLiteral() ? decoded.labels.includes(member.value) : flags & TypeFlags.StringLike;
        case 'string':
          return flags & TypeFlags.StringLike;
        case 'number':
          return flags & TypeFlags.NumberLike;
        case 'bigint':
          return flags & TypeFlags.BigIntLike;
        case 'boolean':
          return flags & TypeFlags.BooleanLike;
        case 'Buffer':
          return isBytes(member);
        case 'object':
          return (
            flags & (TypeFlags.Object | TypeFlags.Intersection | TypeFlags.NonPrimitive) &&
            nameOfType(member) !== 'Date'
          );
        case 'array': {
          // The server doesn't say how many dimensions an array has.
          const item = itemTypeOf(checker, member);
          return (
            item !== undefined &&
            (admits(checker, item, decoded.of) ||
              (item !== claim && itemTypeOf(checker, item) !== undefined && admits(checker, item, decoded)))
          );
        }
        default:
          return nameOfType(member) === decoded.kind;
      }
    });
}

/** The labels that a claim has, if it is a list of an enum's, or an array of that. */
export function labelsOf(checker: TS.TypeChecker, claim: TS.Type, decoded: Decoded): string[] | undefined {
  const whole = checker.getNonNullableType(claim);
  const item = decoded.kind === 'array' && itemTypeOf(checker, whole);
  if (item) return labelsOf(checker, item, decoded.of);
  const members = membersOf(checker, whole).map(unbranded);
  return decoded.kind === 'labels' && members.every((each) => each.isStringLiteral())
    ? members.map(({ value }) => value)
    : undefined;
}

/** Which types the project gives `pg` another parser for. */
export function overriddenIn(project: Project): (type: ServerType) => boolean {
  const oids = [...project.namesSpelt('setTypeParser'), ...project.namesSpelt('getTypeParser')].flatMap((name) => {
    const call = (ts.isPropertyAccessExpression(name.parent) ? name.parent : name).parent;
    if (name.text === 'getTypeParser' && ts.isCallExpression(call)) return [];
    if (ts.isImportSpecifier(name.parent)) return [];
    return ts.isCallExpression(call) && call.arguments[0] ? oidOf(project, call.arguments[0]) : NaN;
  });
  // Where the type is not known, it may be any that people do change.
  return ({ oid, category }) => oids.includes(oid) || (oids.includes(NaN) && category !== 'S' && category !== 'B');
}

/** `NaN` if it is not known. `builtins.INT8` is declared as any member of an enum, and is the one of its name. */
function oidOf(project: Project, argument: TS.Expression): number {
  const type = project.typeAt(argument);
  const name = ts.isPropertyAccessExpression(argument) ? argument.name.text : undefined;
  const meant = type.isUnion() ? type.types.find((member) => nameOfType(member) === name) : type;
  return meant?.isNumberLiteral() ? meant.value : NaN;
}
