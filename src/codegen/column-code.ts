import { sizeOf } from '../catalog/internal.js';
import type { TypeDescription } from '../catalog/internal.js';
import { doc, object, qualified, quote } from './source-text.js';

/** By the catalog's name: the member of `t`, and the names of its sizes. */
const BUILDERS = new Map<string, readonly [string, ...string[]]>([
  ['int2', ['smallint']],
  ['int4', ['integer']],
  ['int8', ['bigint']],
  ['float4', ['real']],
  ['float8', ['doublePrecision']],
  ['bool', ['boolean']],
  ['numeric', ['numeric', 'precision', 'scale']],
  ['varchar', ['varchar', 'length']],
  ['bpchar', ['char', 'length']],
  ['time', ['time', 'precision']],
  ['timestamp', ['timestamp', 'precision']],
  ['timestamptz', ['timestamptz', 'precision']],
  ...'money text uuid bytea date interval json jsonb int4range int8range numrange daterange tsrange tstzrange tsvector inet point box'
    .split(' ')
    .map((name): [string, [string]] => [name, [name]]),
]);

const SERIALS: Readonly<Record<string, string>> = { int2: 'smallserial', int4: 'serial', int8: 'bigserial' };

/** The variable that holds an enum's builder, if the output declares one. */
export type EnumNames = (type: TypeDescription) => string | undefined;

export interface Member {
  readonly key: string;
  /** Its name in the database. */
  readonly name: string;
  readonly type: TypeDescription;
  readonly serial?: boolean;
  readonly comment?: string | null;
}

/** `key: builder`, under its comment. `methods` follow the type. */
export function memberCode(
  { key, name, type, serial, comment = null }: Member,
  methods: string,
  enumNames: EnumNames,
): string {
  const named = name === key || name === '' ? undefined : quote(name);
  const known = knownBuilder(type, named, serial);
  const labels =
    type.labels && (enumNames(type) ?? `t.enum(${qualified(type)}, [${type.labels.map(quote).join(', ')}])`);
  const builder = known ?? `${labels ?? `t.custom({ sqlType: ${quote(type.sql)} })`}${named ? `.named(${named})` : ''}`;
  const note = !known && !labels && `There is no codec for \`${type.sql}\`, so its values are strings.`;
  return `${doc(comment, note)}${/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(key) && key !== '__proto__' ? key : `[${quote(key)}]`}: ${builder}${'.array()'.repeat(type.dimensions)}${methods}`;
}

function knownBuilder(
  type: TypeDescription,
  named: string | undefined,
  serial: boolean | undefined,
): string | undefined {
  const [member, ...parts] =
    type.sql === 'citext' ? ['citext'] : (type.schema === 'pg_catalog' && BUILDERS.get(type.name)) || [];
  // `char` with no length would mean one character, and `interval` takes no fields here.
  if (member === undefined || type.sql === 'bpchar' || (member === 'interval' && type.sql !== member)) return undefined;
  const numbers = sizeOf(type.sql);
  const size =
    numbers.length > 0 &&
    object(
      Object.fromEntries(numbers.map((number, index) => [parts[index], String(number)])) as Record<string, string>,
    );
  return `t.${serial ? SERIALS[type.name] : member}(${[named, size].filter(Boolean).join(', ')})`;
}
