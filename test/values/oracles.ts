// What plain `pg` does with hand-written SQL and uncast text parameters. Nothing here uses sqlweave.
import type { Kind } from './catalogue.js';
import { nameOf } from './schema.js';
import type { Session } from './sessions.js';
import { arrayText, type Text } from './shapes.js';
import type { BaseType, Subject } from './subject.js';

/** Gives one result for each text, or throws the server's error. */
export type Oracle = (session: Session, kind: Kind, texts: readonly Text[]) => Promise<unknown[]>;

/** Rows below this id are there to be read and matched. The others are being written, and are removed again. */
export const FIRST_NEW_ID = 1000;

/** The texts that a kind's table holds, each in the row whose id is its index. */
export const seedsOf = (kind: Kind): Text[] => [...kind.values, ...kind.stored];

function insert({ plain }: Session, kind: Kind, firstId: number, texts: readonly Text[]) {
  const rows = texts.map((_, index) => `(${firstId + index}, $${index + 1})`);
  return plain(`insert into ${nameOf('rows', kind)} (id, v) values ${rows}`, texts);
}

export async function seed(session: Session, kind: Kind): Promise<void> {
  await insert(session, kind, 0, seedsOf(kind));
  if (kind.unordered) return;
  await session.plain(`
    insert into ${nameOf('keys', kind)} (v, id)
    select v, id from ${nameOf('rows', kind)} where num_nulls(v) = 0 order by id on conflict do nothing`);
}

export const insertNew = (session: Session, kind: Kind, texts: readonly Text[]) =>
  insert(session, kind, FIRST_NEW_ID, texts);

/** Runs a write, then removes the new rows and gives their values in the order of their ids. */
export async function written(session: Session, kind: Kind, write: () => Promise<unknown>): Promise<Text[]> {
  const take = () =>
    session.plain(`
      with gone as (delete from ${nameOf('rows', kind)} where id >= ${FIRST_NEW_ID} returning id, v)
      select v from gone order by id`);
  try {
    await write();
  } catch (error) {
    await take();
    throw error;
  }
  return (await take()).flat();
}

/** The text that the column holds once it is given the value. */
export const assigned: Oracle = (session, kind, texts) => written(session, kind, () => insertNew(session, kind, texts));

/** The text that a function sees. */
export const passed: Oracle = async ({ plain }, kind, texts) =>
  (await plain(`select ${texts.map((_, index) => `${nameOf('show', kind)}($${index + 1})`)}`, texts)).flat();

type Condition = (parameter: string, kind: Kind) => string;

/** The ids of the rows that meet a condition. */
function matching(table: 'rows' | 'keys', condition: Condition, wrap = (text: Text, _kind: Kind) => text): Oracle {
  return async ({ plain }, kind, texts) => {
    const lists = texts.map(
      (_, index) =>
        `to_json(array(select id from ${nameOf(table, kind)} where ${condition(`$${index + 1}`, kind)} order by id))`,
    );
    const parameters = texts.map((text) => wrap(text, kind));
    return (await plain(`select ${lists}`, parameters)).flat().map((ids) => JSON.parse(ids as string));
  };
}

/** The uncast comparison, and the cast one where the kind allows it. */
function comparing(table: 'rows' | 'keys', condition: (parameter: string) => string): (kind: Kind) => Oracle[] {
  const uncast = matching(table, condition);
  const cast = matching(table, (parameter, kind) => condition(`${parameter}::${kind.comparedAs}`));
  return (kind) => (kind.comparedAs ? [uncast, cast] : [uncast]);
}

export const equalRows = comparing('rows', (value) => `v = ${value}`);
export const equalKeys = comparing('keys', (value) => `v = ${value}`);
export const rowsBetween = comparing('rows', (value) => `v between ${value} and ${value}`);
export const rowsOverlapping = matching('rows', (value) => `v && ${value}`);
export const rowsHolding = matching(
  'rows',
  (value) => `v @> ${value}`,
  (text, kind) => arrayText([text], kind.element?.delimiter ?? ','),
);
export const rowsInList = matching(
  'rows',
  (value) => `v = any(${value})`,
  (text, kind) => arrayText([text], kind.delimiter),
);

/** Removes a row that an upsert has added, which has no id. */
export async function settleKey({ plain }: Session, kind: Kind, id: number | null): Promise<number | null> {
  if (id === null) await plain(`delete from ${nameOf('keys', kind)} where id is null`);
  return id;
}

/** The id of the row that an insert of the key conflicts with, or `null`. */
export const conflicting: Oracle = async (session, kind, texts) => {
  const ids = [];
  for (const text of texts) {
    const [id] = (
      await session.plain(
        `insert into ${nameOf('keys', kind)} (v) values ($1) on conflict (v) do update set mark = 0 returning id`,
        [text],
      )
    ).flat();
    ids.push(await settleKey(session, kind, id === null ? null : Number(id)));
  }
  return ids;
};

/** Looks for the key first, which fails where the server can't compare it uncast. */
export const foundOrConflicting: Oracle = async (session, kind, texts) => {
  await matching('keys', (value) => `v = ${value}`)(session, kind, texts);
  return conflicting(session, kind, texts);
};

export interface StoredRow {
  readonly id: number;
  /** Under the session's settings. */
  readonly text: Text;
  /** The same, but with times in ISO form, as JSON has them. */
  readonly iso: Text;
  /** In UTC, ISO and hex. */
  readonly standard: Text;
  readonly json: Text;
}

export async function storedRows({ plain, settings }: Session, kind: Kind): Promise<StoredRow[]> {
  const rows = await plain(`select id, v, standard_output(v), to_json(v) from ${nameOf('rows', kind)} order by id`);
  await plain('set DateStyle = ISO');
  const isos = (await plain(`select v from ${nameOf('rows', kind)} order by id`)).flat();
  await plain(`set DateStyle = '${settings.DateStyle}'`);
  return rows.map(
    ([id, text, standard, json], index) => ({ id: Number(id), text, iso: isos[index], standard, json }) as StoredRow,
  );
}

export async function idsInOrder({ plain }: Session, kind: Kind, direction: 'asc' | 'desc'): Promise<number[]> {
  const rows = await plain(`select id from ${nameOf('rows', kind)} order by v ${direction}, id ${direction}`);
  return rows.flat().map(Number);
}

export async function baseTypeOf({ plain }: Session, kind: Kind): Promise<BaseType> {
  const layers = await plain(`
    with recursive layers as (
      select atttypid as type, 0 as depth from pg_attribute where attrelid = '${nameOf('rows', kind)}'::regclass and attname = 'v'
      union all
      select case typtype when 'd' then typbasetype else typelem end, depth + 1
      from layers join pg_type on oid = type where typtype = 'd' or typcategory = 'A'
    )
    select typname, typcategory from layers join pg_type on oid = type order by depth desc`);
  const [name] = layers[0] as [string];
  const dimensions = layers.filter(([type, category]) => category === 'A' && type?.startsWith('_')).length;
  return { name: dimensions > 1 ? `_${name}` : name, isArray: dimensions > 0 };
}

/** The rows that hold one value, or in an array one element. */
export interface ValueGroup {
  /** A time in ISO 8601 and the session's zone, and any other value as the server writes it. */
  readonly text: Text;
  readonly ids: number[];
}

/** In the order of the values, with NULL last. */
export async function valueGroups({ session, kind, base }: Subject): Promise<ValueGroup[]> {
  const values = `select id, ${base.isArray ? 'unnest(v)' : 'v'} as v from ${nameOf('rows', kind)}`;
  const text = /^(?:bool|date|timestamp|timestamptz)$/.test(base.name) ? `to_json(v) #>> '{}'` : 'standard_output(v)';
  const rows = await session.plain(
    `select ${text}, to_json(array_agg(distinct id)) from (${values}) as held group by v order by v`,
  );
  return rows.map(([text, ids]) => ({ text: text as Text, ids: JSON.parse(ids as string) }));
}

/** The rows that hold a value, or in an array have it as an element. */
export async function idsHolding({ session, kind, base }: Subject, value: unknown): Promise<number[]> {
  const condition = base.isArray ? '$1 = any(v)' : 'v = $1';
  const rows = await session.plain(`select id from ${nameOf('rows', kind)} where ${condition} order by id`, [value]);
  return rows.flat().map(Number);
}
