import type { Schema, SchemaObject } from '../catalog/internal.js';
import { excerpt, refusal } from '../core/internal.js';
import type { Hazard } from '../diff/index.js';
import { literal } from '../diff/internal.js';
import { staleUses } from './stale-names.js';

// `--rename old=new`. The statements run on a scratch copy before it is compared, so the server respells all that depends.

export interface Rename {
  readonly up: readonly string[];
  readonly down: readonly string[];
  readonly hazards: readonly Hazard[];
}

const NOUNS: Partial<Record<SchemaObject['kind'], string>> = {
  schema: 'SCHEMA',
  table: 'TABLE',
  view: 'VIEW',
  materializedView: 'MATERIALIZED VIEW',
  sequence: 'SEQUENCE',
  enum: 'TYPE',
  domain: 'TYPE',
  composite: 'TYPE',
  range: 'TYPE',
};

type Place = Pick<SchemaObject, 'schema' | 'name'>;

/** As a flag names it. */
export function spelt({ schema, name }: Place): string {
  return schema === 'public' ? name : `${schema}.${name}`;
}

/** The names of its columns, attributes or labels. */
export function membersOf(whole: SchemaObject, schema: Schema): readonly string[] {
  if (whole.kind === 'enum') return whole.labels;
  return schema.partsOf(whole.id, whole.kind === 'table' ? 'column' : 'field').map(({ name }) => name);
}

function wholesNamed(text: string, schema: Schema): SchemaObject[] {
  const wholes = schema.objects.filter(({ kind }) => NOUNS[kind]);
  const exact = wholes.filter(
    (each) => each.kind !== 'schema' && [spelt(each), `${each.schema}.${each.name}`].includes(text),
  );
  return exact.length > 0 ? exact : wholes.filter(({ name }) => name === text);
}

/** Those of members come first, and may name their table by its old name or its new one. */
export function renamesOf(flags: readonly string[], from: Schema, to: Schema): Rename {
  const pairs = flags.map((flag) => {
    const [, old, name] = /^([^=]+)=(.+)$/s.exec(flag.replaceAll('"', '')) ?? [];
    if (old === undefined || name === undefined)
      throw badRename(flag, 'Write it as old_table=new_table or table.old=new.');
    return { flag, old, name };
  });
  const successors = new Map<SchemaObject, SchemaObject>();
  const ofMembers = pairs.filter(({ flag, old, name }) => {
    const [whole, other] = wholesNamed(old, from);
    if (whole === undefined) return true;
    if (other) throw badRename(flag, 'Several schemas have that name. Write it with its schema.');
    const candidates = [...wholesNamed(`${whole.schema}.${name}`, to), ...wholesNamed(name, to)];
    const successor = candidates.find(({ kind }) => kind === whole.kind);
    if (successor === undefined)
      throw badRename(flag, 'The wanted schema has nothing of that kind by the new name. Check it.');
    successors.set(whole, successor);
    return false;
  });

  const renames = [
    ...ofMembers.map(({ flag, old, name }) => memberRename(flag, old, name, { from, to, successors })),
    ...Array.from(successors, ([whole, successor]) => wholeRename(whole, successor, to)),
  ];
  const needed = [...successors].flatMap(([{ kind }, { schema }]) =>
    kind === 'schema' ? [] : from.server.quote(schema),
  );
  const homes = new Set(from.objects.map(({ schema }) => from.server.quote(schema)));
  const lacking = [...new Set(needed)].filter((schema) => !homes.has(schema));
  return {
    up: [...lacking.map((schema) => `CREATE SCHEMA ${schema}`), ...renames.flatMap(({ up }) => up)],
    down: [...renames.toReversed().flatMap(({ down }) => down), ...lacking.map((schema) => `DROP SCHEMA ${schema}`)],
    hazards: renames.flatMap(({ hazards }) => hazards),
  };
}

function wholeRename(whole: SchemaObject, successor: SchemaObject, to: Schema): Rename {
  const { quote } = to.server;
  const statements = (old: Place, next: Place): string[] => {
    if (whole.kind === 'schema') return [`ALTER SCHEMA ${quote(old.name)} RENAME TO ${quote(next.name)}`];
    const alter = (name: string): string => `ALTER ${NOUNS[whole.kind]} ${quote(old.schema)}.${quote(name)}`;
    return [
      ...(old.name === next.name ? [] : [`${alter(old.name)} RENAME TO ${quote(next.name)}`]),
      ...(old.schema === next.schema ? [] : [`${alter(next.name)} SET SCHEMA ${quote(next.schema)}`]),
    ];
  };
  const hazards = whole.name === successor.name ? [] : staleUses(whole.name, to);
  return { up: statements(whole, successor), down: statements(successor, whole), hazards };
}

function memberRename(
  flag: string,
  old: string,
  given: string,
  { from, to, successors }: { from: Schema; to: Schema; successors: ReadonlyMap<SchemaObject, SchemaObject> },
): Rename {
  for (const { index } of old.matchAll(/\./g)) {
    const [owner, member] = [old.slice(0, index), old.slice(index + 1)];
    const renamed = [...successors].filter(([, next]) => wholesNamed(owner, to).includes(next)).map(([whole]) => whole);
    const whole = [...wholesNamed(owner, from), ...renamed].find((each) => membersOf(each, from).includes(member));
    if (whole === undefined) continue;

    const name = given.startsWith(`${owner}.`) ? given.slice(owner.length + 1) : given;
    const successor = successors.get(whole) ?? to.get(whole.id);
    if (successor === undefined || !membersOf(successor, to).includes(name))
      throw badRename(flag, 'The wanted schema has nothing by the new name there. Check it.');
    const quote = whole.kind === 'enum' ? literal : from.server.quote;
    const word = whole.kind === 'enum' ? 'VALUE' : whole.kind === 'composite' ? 'ATTRIBUTE' : 'COLUMN';
    const statement = (one: string, other: string): string[] => [
      `ALTER ${NOUNS[whole.kind]} ${whole.sql} RENAME ${word} ${quote(one)} TO ${quote(other)}`,
    ];
    return { up: statement(member, name), down: statement(name, member), hazards: staleUses(member, to, successor) };
  }
  throw badRename(flag, 'The schema to start from has nothing by the old name. Check it.');
}

function badRename(flag: string, problem: string): Error {
  return refusal(
    'INVALID_VALUE',
    `--rename ${excerpt(flag)}`,
    problem.replace(/^\w/, (letter) => letter.toLowerCase()),
  );
}
