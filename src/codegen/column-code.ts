import type { TypeDescription } from '../catalog/internal.js';
import { builtInType, parseTypeName } from '../codecs/internal.js';
import { t } from '../typed/index.js';
import { doc, object, qualified, quote } from './source-text.js';

/** The members of `t` that are not called as their types are. */
const MEMBERS: Readonly<Record<string, string>> = { bpchar: 'char', 'double precision': 'doublePrecision' };
const SERIALS: Readonly<Record<string, string>> = { smallint: 'smallserial', integer: 'serial', bigint: 'bigserial' };

/** The variable that holds an enum's builder, if the output declares one. */
export type EnumNames = (type: TypeDescription) => string | undefined;

export interface Member {
  readonly key: string;
  /** Its name in the database. */
  readonly name: string;
  readonly type: TypeDescription;
  readonly serial?: boolean;
  readonly comment?: string | null;
  readonly note?: string | false;
  /** The method that gives it another JavaScript type. */
  readonly form?: string;
}

/** `key: builder`, under its comment. `methods` follow the type. */
export function memberCode(
  { key, name, type, serial, comment = null, note = false, form = '' }: Member,
  methods: string,
  enumNames: EnumNames,
): string {
  const named = name === key || name === '' ? undefined : quote(name);
  const known = knownBuilder(type, named, serial);
  const labels =
    type.labels && (enumNames(type) ?? `t.enum(${qualified(type)}, [${type.labels.map(quote).join(', ')}])`);
  const custom = object({ sqlType: quote(type.sql), delimiter: type.delimiter !== ',' && quote(type.delimiter) });
  const builder = known ?? `${labels ?? `t.custom(${custom})`}${named ? `.named(${named})` : ''}`;
  const asText = !known && !labels && `There is no codec for \`${type.sql}\`, so its values are strings.`;
  return `${doc(comment, note, asText)}${/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(key) && key !== '__proto__' ? key : `[${quote(key)}]`}: ${builder}${form}${'.array()'.repeat(type.dimensions)}${methods}`;
}

/** The call of a member of `t`, if one declares exactly this type. */
function knownBuilder(
  type: TypeDescription,
  named: string | undefined,
  serial: boolean | undefined,
): string | undefined {
  if (type.schema !== 'pg_catalog' && type.sql !== 'citext') return undefined;
  const { name, size, fields } = parseTypeName(type.sql);
  const member = MEMBERS[name] ?? name;
  const parts = builtInType(name)?.size ?? [];
  // `t.char()` with no length would mean one character.
  if (!Object.hasOwn(t, member) || size.length > parts.length || fields || type.sql === 'bpchar') return undefined;
  const sizes = size.length > 0 && object(Object.fromEntries(parts.map((part, index) => [part, String(size[index])])));
  return `t.${serial ? SERIALS[name] : member}(${[named, sizes].filter(Boolean).join(', ')})`;
}
