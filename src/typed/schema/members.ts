import { and, eq, isFragment, isNotDistinctFrom, isNotNull, isNull, or, sql } from '../../core/index.js';
import type { Fragment, Value } from '../../core/index.js';
import { BRAND, NAME, excerpt, isRecord, kindOf, refusal } from '../../core/internal.js';
import { sqlTypeOf, typed } from '../expression.js';
import { objectOf } from '../nested.js';
import type { ColumnInfo, EmbedInfo, Member, SqlType, TableInfo } from './model.js';
import { columnsObject } from './source.js';

// A table's keys, of which each is a column or an embedded record. Inside the package, a record's column has a key with
// dots, such as `home.city`.

type Owner = Pick<TableInfo, 'members'>;

const isEmbed = (member: Member): member is EmbedInfo => 'members' in member;

/** The expression of each key, where the table has this name. */
export function expressionsOf(table: TableInfo, qualifier: readonly string[]): Map<string, Fragment> {
  return membersOf(table, qualifier, () => isFound(table, qualifier));
}

/** `isOwnerThere` tells whether the row or the record that has these members is there. */
function membersOf(owner: Owner, qualifier: readonly string[], isOwnerThere: () => Fragment): Map<string, Fragment> {
  const expressions = new Map<string, Fragment>();
  for (const [key, member] of owner.members) {
    expressions.set(
      key,
      isEmbed(member)
        ? recordOf(member, qualifier, isOwnerThere)
        : typed(sql.id(...qualifier, member.name), { ...member.type, column: member }, ['name']),
    );
  }
  return expressions;
}

function columnsIn({ members }: Owner): ColumnInfo[] {
  return [...members.values()].flatMap((member) => (isEmbed(member) ? columnsIn(member) : member));
}

const hasValue = (qualifier: readonly string[], { name }: ColumnInfo): Fragment =>
  isNotNull(sql.id(...qualifier, name));

function witnessOf(owner: Owner, qualifier: readonly string[]): Fragment | undefined {
  const witness = columnsIn(owner).find(({ type }) => !type.nullable);
  return witness && hasValue(qualifier, witness);
}

/** False where an outer join found no row. A NOT NULL column is preferred, as `t.*` is not allowed after grouping. */
export function isFound(table: TableInfo | undefined, qualifier: readonly string[]): Fragment {
  return (table && witnessOf(table, qualifier)) ?? sql`${sql.id(...qualifier)}.* IS DISTINCT FROM NULL`;
}

/** Each column under some expressions, by its path from there. */
export function leavesOf(expressions: Iterable<readonly [string, Fragment]>): [string, Fragment][] {
  return [...expressions].flatMap(([key, expression]): [string, Fragment][] => {
    const inner = sqlTypeOf(expression)?.leaves;
    return inner ? Array.from(inner, ([path, leaf]) => [`${key}.${path}`, leaf]) : [[key, expression]];
  });
}

/** An object of a table's expressions. The columns of its records are there too, under keys that no loop finds. */
export function objectOfColumns(
  expressions: ReadonlyMap<string, Fragment>,
  object: object = columnsObject(expressions),
): object {
  for (const [path, value] of leavesOf(expressions))
    if (!expressions.has(path)) Object.defineProperty(object, path, { value });
  return object;
}

/** An expression that is the record as one value, and has each member as a property. */
function recordOf(embed: EmbedInfo, qualifier: readonly string[], isOwnerThere: () => Fragment): Fragment {
  const isThere = embed.isNullable
    ? or(columnsIn(embed).map((column) => hasValue(qualifier, column)))
    : (witnessOf(embed, qualifier) ?? isOwnerThere());
  const members = membersOf(embed, qualifier, () => isThere);
  const leaves = new Map(leavesOf(members));
  const object = objectOf([...members]);

  const type: SqlType = {
    ...(sqlTypeOf(object) as SqlType),
    nullable: embed.mayBeEmpty,
    leaves,
    encode: refuseAsValue,
    compare: (operator, right) => compare(embed, leaves, isThere, operator, right),
  };
  const whole = typed(sql`CASE WHEN ${isThere} THEN ${object} END`, type);
  return Object.defineProperties(columnsObject(members), {
    [BRAND]: { value: 0 },
    [NAME]: { value: whole },
  }) as Fragment;
}

function refuseAsValue(): never {
  throw refusal(
    'INVALID_VALUE',
    'An embedded record',
    "it is compared whole only by eq() and ne(), as a table's own. Use its members.",
  );
}

/** Column by column, so that an index serves, and each type has its own equality. A NULL member equals a NULL. */
function compare(
  embed: EmbedInfo,
  leaves: ReadonlyMap<string, Fragment>,
  isThere: Fragment,
  operator: string,
  right: unknown,
): Fragment {
  if (!/^(?:eq|ne|is(?:Not)?DistinctFrom)$/.test(operator)) refuseAsValue();
  const place = `${operator}() on ${excerpt(embed.key)}`;
  const isPlain = operator === 'eq' || operator === 'ne';
  if (right === null && isPlain) throw refusal('INVALID_VALUE', place, 'null matches no row here. Use isNull().');
  const cells: Record<string, unknown> = {};
  flatten(embed, right, cells, place);

  const isSame = and(
    Array.from(leaves.values(), (leaf) => {
      const { key, type } = sqlTypeOf(leaf)?.column as ColumnInfo;
      const cell = cells[key] as Value | Fragment | undefined;
      if (cell === undefined)
        throw refusal(
          'UNDEFINED_VALUE',
          place,
          `${excerpt(key)} is missing. Give every member, or compare some by themselves.`,
        );
      if (cell === null) return isNull(leaf);
      if (!type.nullable) return eq(leaf, cell);
      return isFragment(cell) ? isNotDistinctFrom(leaf, cell) : and(eq(leaf, cell), isNotNull(leaf));
    }),
  );
  const answer = operator === 'eq' || operator === 'isNotDistinctFrom' ? isSame : sql`(${isSame}) IS NOT TRUE`;
  // A record that is NULL neither equals another nor differs from it.
  return and(answer, isPlain && isThere);
}

/** A row with the members of its records under their dotted keys. Such a row stays as it is. */
export function flatRow(
  table: TableInfo,
  row: Readonly<Record<string, unknown>>,
  place: string | (() => string),
): Readonly<Record<string, unknown>> {
  if (!table.hasEmbeds) return row;
  const cells = Object.create(null) as Record<string, unknown>;
  for (const [key, value] of Object.entries(row)) {
    const member = table.members.get(key);
    if (member && isEmbed(member)) flatten(member, value, cells, place);
    else cells[key] = value;
  }
  return cells;
}

function flatten(
  embed: EmbedInfo,
  value: unknown,
  cells: Record<string, unknown>,
  place: string | (() => string),
): void {
  if (value === undefined) return;
  const leaves = isFragment(value) ? sqlTypeOf(value)?.leaves : undefined;
  if (leaves) {
    for (const [path, leaf] of leaves) cells[`${embed.key}.${path}`] = leaf;
  } else if (value === null && embed.mayBeEmpty) {
    for (const member of embed.members.values()) {
      if (isEmbed(member)) flatten(member, null, cells, place);
      else if (member.generated === undefined) cells[member.key] = null;
    }
  } else if (isRecord(value) && !isFragment(value)) {
    for (const [key, inner] of Object.entries(value)) {
      const member = embed.members.get(key);
      if (member && isEmbed(member)) flatten(member, inner, cells, place);
      else cells[`${embed.key}.${key}`] = inner;
    }
  } else {
    throw refusal(
      'INVALID_VALUE',
      place,
      `${excerpt(embed.key)} is ${kindOf(value)}. Pass an object of its members, or another such record.`,
    );
  }
}
