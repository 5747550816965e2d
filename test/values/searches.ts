// Each kind of search field, as a filter, as a facet and as a sort that cursors walk.
import { isNull, sql } from 'sqlweave';
import { defineSearch, field, type Field } from 'sqlweave/search';
import { LABELS } from './catalogue.js';
import { idsHolding, idsInOrder, valueGroups, type ValueGroup } from './oracles.js';
import type { Session } from './sessions.js';
import { inTurn, isOrdered, type Subject, type Way } from './subject.js';

/** One call of a search, and what plain SQL says that it must give. */
export interface Trial {
  readonly label: string;
  readonly expected: unknown;
  run(): Promise<unknown>;
}

export interface SearchWay extends Way {
  trials(subject: Subject): Promise<Trial[]>;
}

interface Maker extends Way {
  make(subject: Subject, options: { sort: true } | { facet: true }): Field;
}

/** By the name of the type in `pg_type`. */
const FIELD_KINDS: Readonly<
  Record<string, 'text' | 'integer' | 'decimal' | 'boolean' | 'uuid' | 'date' | 'timestamp'>
> = {
  text: 'text',
  varchar: 'text',
  bpchar: 'text',
  citext: 'text',
  name: 'text',
  int2: 'integer',
  int4: 'integer',
  int8: 'integer',
  oid: 'integer',
  numeric: 'decimal',
  float4: 'decimal',
  float8: 'decimal',
  bool: 'boolean',
  uuid: 'uuid',
  date: 'date',
  timestamptz: 'timestamp',
};

const fieldKindOf = ({ base }: Subject) => (base.name === 'mood' ? LABELS : FIELD_KINDS[base.name]);
const hasFieldKind = (s: Subject) =>
  fieldKindOf(s) !== undefined && !(s.base.isArray && fieldKindOf(s) === 'timestamp');

function ofKind(s: Subject, column: any, options: object): Field {
  const kind = fieldKindOf(s)!;
  if (s.base.isArray) return field.array(column, kind as never, options);
  return typeof kind === 'string' ? field[kind](column, options) : field.enum(column, kind, options);
}

/** It refuses JSON, a `tsvector` and most arrays, and takes a domain by hand over an array for a single value. */
function isTakenByOf({ rows, base, kind }: Subject): boolean {
  try {
    field.of(rows.v);
  } catch {
    return false;
  }
  return !kind.unordered && base.isArray === /\[\]$|array|^_/i.test(kind.sql);
}

const COLUMNS: readonly Maker[] = [
  { name: 'a kind of field on a named column', applies: hasFieldKind, make: (s, options) => ofKind(s, 'v', options) },
  {
    name: 'a kind of field on a typed column',
    applies: hasFieldKind,
    make: (s, options) => ofKind(s, s.rows.v, options),
  },
  { name: 'field.of()', applies: isTakenByOf, make: (s, options) => field.of(s.rows.v, options) },
];

const SORTS: readonly Maker[] = [
  ...COLUMNS.map((maker) => ({ ...maker, applies: (s: Subject) => !s.base.isArray && maker.applies!(s) })),
  {
    name: 'field.custom() with a typed sort',
    applies: isOrdered,
    make: (s) => field.custom('boolean', () => isNull('v'), { sort: s.rows.v }),
  },
  {
    name: 'field.custom() with an untyped sort',
    applies: isOrdered,
    make: () => field.custom('boolean', () => isNull('v'), { sort: sql`v` }),
  },
];

function searchOf({ rows }: Subject, v: Field) {
  const search = defineSearch({
    select: { id: rows.id },
    from: rows,
    fields: { id: field.of(rows.id), v },
    key: ['id'],
  });
  return async (client: Session['db' | 'pool'], input: object) => {
    const page = await search.run(client, search.parse({ limit: 100, ...input }));
    return { ...page, ids: page.rows.map((row: any): number => row.id) };
  };
}

const idsOf = (groups: readonly ValueGroup[]) => [...new Set(groups.flatMap(({ ids }) => ids))].sort((a, b) => a - b);

/** Values that a column holds and that a request can't name. Sent, they must be refused, or else find their rows. */
export const UNSPELLABLE = /infinity|NaN| BC|\d{5}-\d\d-\d\d|e-45|e-324|e\+308|T[\d:.]+[+-]\d\d:\d\d:\d\d/i;

const isSpellable = ({ text }: ValueGroup) => text !== null && !UNSPELLABLE.test(text);

function filtering(maker: Maker): SearchWay {
  return {
    name: `${maker.name}, as a filter`,
    applies: maker.applies!,
    async trials(s) {
      const find = searchOf(s, maker.make(s, { facet: true }));
      const trial = (v: object, groups: readonly ValueGroup[]): Trial => ({
        label: JSON.stringify(v),
        expected: idsOf(groups),
        run: async () => (await find(s.pool, { v })).ids,
      });
      const groups = (await valueGroups(s)).filter(({ text }) => text !== null);
      const [anyOf, oneOf] = s.base.isArray ? ['hasAny', 'hasAll'] : ['in', 'in'];
      const spellable = groups.filter(isSpellable);
      return [
        trial({ [anyOf]: spellable.map(({ text }) => text) }, spellable),
        ...groups.flatMap((group, index) => [
          trial({ [oneOf]: [group.text] }, [group]),
          // Outside a list, a blank is no filter.
          ...(s.base.isArray || group.text?.trim() === '' ? [] : [trial({ gte: group.text }, groups.slice(index))]),
        ]),
      ];
    },
  };
}

/** As a client gets it, in JSON. */
function received(value: unknown): unknown {
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  // The server reads no sign before a year.
  const isCommon = value instanceof Date && value.getUTCFullYear() > 0 && value.getUTCFullYear() < 10_000;
  return isCommon ? value.toJSON() : value;
}

function counting(maker: Maker): SearchWay {
  return {
    name: `${maker.name}, as a facet`,
    // No request can spell an object.
    applies: (s) => maker.applies!(s) && s.shape !== 'json',
    async trials(s) {
      const find = searchOf(s, maker.make(s, { facet: true }));
      const groups = (await valueGroups(s)).toSorted((a, b) => b.ids.length - a.ids.length);
      // The value that a facet shows must find the rows that it counts.
      const rowsWith = async (value: unknown, group: ValueGroup | undefined) =>
        group && isSpellable(group)
          ? (await find(s.db, { v: { [s.base.isArray ? 'hasAny' : 'in']: [value] } })).ids
          : idsHolding(s, value);
      const run = async () =>
        inTurn((await find(s.db, { facets: 'v' })).facets!.v!, async ({ value, count }, index) => ({
          count,
          ids: value === null ? null : await rowsWith(received(value), groups[index]),
        }));
      const expected = groups.map(({ text, ids }) => ({ count: ids.length, ids: text === null ? null : ids }));
      return [{ label: JSON.stringify(groups.map(({ text }) => text)), expected, run }];
    },
  };
}

/** One row a page, so that each value is in a cursor: to the end, and then back from the last row. */
function walking(maker: Maker, name: string, clientsOf: (s: Subject) => Session['db' | 'pool'][]): SearchWay {
  return {
    name: `${maker.name}, by cursors ${name}`,
    applies: (s) => maker.applies!(s) && clientsOf(s).length > 0,
    trials: (s) =>
      inTurn(['asc', 'desc'] as const, async (direction) => {
        const find = searchOf(s, maker.make(s, { sort: true }));
        const ids = await idsInOrder(s.session, s.kind, direction);
        const clients = clientsOf(s);
        const run = async () => {
          const seen: number[] = [];
          const turn = async (position: object) => {
            const client = clients[seen.length % clients.length]!;
            const page = await find(client, { sort: `v:${direction}`, limit: 1, ...position });
            seen.push(...page.ids);
            return page;
          };
          let page = await turn({});
          while (page.next && seen.length <= ids.length) page = await turn({ after: page.next });
          while (page.previous && seen.length <= 2 * ids.length) page = await turn({ before: page.previous });
          return seen;
        };
        return { label: direction, expected: [...ids, ...ids.toReversed().slice(1)], run };
      }),
  };
}

export const SEARCH_WAYS: readonly SearchWay[] = [
  ...COLUMNS.map(filtering),
  ...COLUMNS.map(counting),
  ...SORTS.map((maker) => walking(maker, 'under one DateStyle', (s) => [s.db, s.pool])),
  ...SORTS.map((maker) =>
    walking(maker, 'from another DateStyle', (s) => (s.kind.varies ? [s.db, s.nextSession.db] : [])),
  ),
];
