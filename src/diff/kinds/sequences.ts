import type {
  Column,
  Default,
  Identity,
  Ownership,
  Schema,
  Sequence,
  SequenceOptions,
} from '../../catalog/internal.js';
import { noteOf } from '../notes.js';
import { loss, mayFail } from '../steps.js';
import type { Draft } from '../steps.js';
import { literal, words } from '../text.js';
import { alterTable } from './kind.js';
import type { Context, Kind } from './kind.js';

const BITS: Readonly<Record<string, bigint>> = { smallint: 15n, integer: 31n, bigint: 63n };

/** The options that differ from `base`, as SQL. */
function clauses(options: SequenceOptions, base: SequenceOptions): string[] {
  const clause = (key: keyof SequenceOptions, text: string): string[] => (options[key] === base[key] ? [] : [text]);
  const { type, increment, min, max, start, cache, cycle } = options;
  return [
    clause('type', `AS ${type}`),
    clause('increment', `INCREMENT BY ${increment}`),
    clause('min', `MINVALUE ${min}`),
    clause('max', `MAXVALUE ${max}`),
    clause('start', `START WITH ${start}`),
    clause('cache', `CACHE ${cache}`),
    clause('cycle', cycle ? 'CYCLE' : 'NO CYCLE'),
  ].flat();
}

const ascends = ({ increment }: SequenceOptions): boolean => !increment.startsWith('-');

function defaultsFor(options: SequenceOptions, type: string): SequenceOptions {
  const limit = 1n << (BITS[options.type] as bigint);
  const [min, max] = ascends(options) ? [1n, limit - 1n] : [-limit, -1n];
  const start = ascends(options) ? options.min : options.max;
  return { type, increment: '1', min: String(min), max: String(max), start, cache: '1', cycle: false };
}

/** The server refuses bounds that leave the counter outside. One that has not reached them, or was never used, is moved. */
function intoBounds(name: string, from: SequenceOptions, to: SequenceOptions): Draft[] {
  const [first, last, sign] = ascends(to) ? (['min', 'max', '<'] as const) : (['max', 'min', '>'] as const);
  const precedes = (one: string, other: string): boolean =>
    ascends(to) ? BigInt(one) < BigInt(other) : BigInt(one) > BigInt(other);
  const move = (value: string, condition: string): Draft[] => {
    const bound = BigInt(value) < BigInt(from.min) ? 'MINVALUE' : BigInt(value) > BigInt(from.max) && 'MAXVALUE';
    return [
      ...(bound ? [{ sql: `ALTER SEQUENCE ${name} ${bound} ${to[bound === 'MINVALUE' ? 'min' : 'max']}` }] : []),
      { sql: `SELECT setval(${literal(name)}, ${value}, false) FROM ${name} WHERE ${condition}` },
    ];
  };
  return [
    ...(precedes(from[first], to[first]) ? move(to[first], `last_value ${sign} ${to[first]}`) : []),
    ...(precedes(to[last], from.start) ? move(to.start, `last_value = ${from.start} AND NOT is_called`) : []),
  ];
}

function alterOptions(name: string, from: SequenceOptions, to: SequenceOptions, followsColumn: boolean): Draft[] {
  // A new type moves the bounds that were the old type's own, so both are then given.
  const base = from.type === to.type ? from : { ...from, min: '', max: '', ...(followsColumn && { type: to.type }) };
  const changed = clauses(to, base);
  if (changed.length === 0) return [];
  const endsSooner = ascends(to) ? BigInt(to.max) < BigInt(from.max) : BigInt(to.min) > BigInt(from.min);
  const hazards = endsSooner ? [mayFail('the counter has passed its new end')] : [];
  return [...intoBounds(name, from, to), { sql: words(`ALTER SEQUENCE ${name}`, ...changed), hazards }];
}

/** The sequence whose next value is all that a default is. */
function counterOf({ needs, definition }: Default, schema: Schema): Sequence | undefined {
  return needs
    .map((id) => schema.get(id))
    .find(
      (each): each is Sequence => each?.kind === 'sequence' && definition === `nextval(${literal(each.sql)}::regclass)`,
    );
}

/** A new counter for an old column must give no number again: neither a row's, nor that of a row that was deleted. */
function countOn(name: string, options: SequenceOptions, columnId: string, { from, to, isNew }: Context): Draft[] {
  const column = to.get(columnId) as Column;
  if (isNew(columnId) || !/^int[248]$/.test(column.type.name) || column.type.dimensions > 0) return [];
  const [oldDefault] = from.partsOf(columnId, 'default');
  const old = from.partsOf(columnId, 'identity')[0]?.sequence ?? (oldDefault && counterOf(oldDefault, from)?.sql);
  const note = old === undefined ? undefined : noteOf(`SELECT last_value FROM ${old} WHERE is_called`);
  const [ofRows, further, sign] = ascends(options) ? ['max', 'greatest', '>='] : ['min', 'least', '<='];
  const stored = `${ofRows}(${column.sql})`;
  const last = note ? `${further}(${stored}, ${note.value}::bigint)` : stored;
  const table = to.sqlOf(column.table);
  // Several columns may share it.
  const counter = `(SELECT last_value FROM ${name})`;
  const sql = `SELECT setval(${literal(name)}, reached) FROM (SELECT ${last} AS reached FROM ${table}) AS used WHERE reached ${sign} ${counter}`;
  return [{ sql, ...(note && { preparation: note.taking }) }];
}

/** For a default that draws on a new sequence which its column doesn't own. */
export function countOnDefault(each: Default, context: Context): Draft[] {
  const { to, isNew } = context;
  const counter = counterOf(each, to);
  if (!counter || !isNew(counter.id) || to.get(each.parent)?.kind !== 'column') return [];
  const isOwned = to.partsOf(counter.id, 'ownership')[0]?.column === each.parent;
  return isOwned ? [] : countOn(counter.sql, counter.options, each.parent as string, context);
}

export const sequence: Kind<Sequence> = {
  create: ({ sql, options, unlogged }) => [
    {
      sql: words(
        'CREATE',
        unlogged && 'UNLOGGED',
        'SEQUENCE',
        sql,
        ...clauses(options, defaultsFor(options, 'bigint')),
      ),
    },
  ],
  drop({ id, sql }, { from }) {
    // A column's values say how far its own has counted.
    const isOwned = from.partsOf(id, 'ownership').length > 0;
    return [
      {
        sql: `DROP SEQUENCE ${sql}`,
        hazards: isOwned ? [] : [loss(`The sequence ${sql} is dropped, with its counter.`)],
      },
    ];
  },
  alter: (from, { sql, options }) => alterOptions(sql, from.options, options, false),
  settings: ({ sql, unlogged }) => [
    unlogged && {
      key: 'unlogged',
      set: `ALTER SEQUENCE ${sql} SET UNLOGGED`,
      reset: `ALTER SEQUENCE ${sql} SET LOGGED`,
      isBuiltIn: true,
    },
  ],
  target: ({ sql }) => `SEQUENCE ${sql}`,
  granted: ({ sql }) => ['SEQUENCE', `SEQUENCE ${sql}`],
  rename: ({ sql }, name) => [{ sql: `ALTER SEQUENCE ${sql} RENAME TO ${name}` }],
};

export const ownership: Kind<Ownership> = {
  create({ sql, definition, parent, column }, context) {
    const { id, options } = context.to.get(parent) as Sequence;
    const counted = context.isNew(id) ? countOn(sql, options, column, context) : [];
    return [{ sql: `ALTER SEQUENCE ${sql} OWNED BY ${definition}` }, ...counted];
  },
  drop: ({ sql }) => [{ sql: `ALTER SEQUENCE ${sql} OWNED BY NONE` }],
};

export function identityClause(identity: Identity, schema: Schema): string {
  const { definition, options, sequence: name, bareSequence, table } = identity;
  const isUsual = bareSequence === `${schema.get(table)?.name}_${identity.name}_seq`;
  const given = words(!isUsual && `SEQUENCE NAME ${name}`, ...clauses(options, defaultsFor(options, options.type)));
  return words(`GENERATED ${definition} AS IDENTITY`, given && `(${given})`);
}

export const identity: Kind<Identity> = {
  create: (each, context) => [
    alterTable(each, context.to, `ALTER COLUMN ${each.sql} ADD ${identityClause(each, context.to)}`),
    ...countOn(each.sequence, each.options, each.parent as string, context),
  ],
  drop: (each, { from }) => [alterTable(each, from, `ALTER COLUMN ${each.sql} DROP IDENTITY`)],
  canAlter: () => true,
  alter: (from, to, context) => [
    ...(from.sequence === to.sequence ? [] : [{ sql: `ALTER SEQUENCE ${from.sequence} RENAME TO ${to.bareSequence}` }]),
    ...(from.definition === to.definition
      ? []
      : [alterTable(to, context.to, `ALTER COLUMN ${to.sql} SET GENERATED ${to.definition}`)]),
    ...alterOptions(to.sequence, from.options, to.options, true),
  ],
  isInline: () => true,
  target: (each) => `SEQUENCE ${each.sequence}`,
  granted: (each) => ['SEQUENCE', `SEQUENCE ${each.sequence}`],
};
