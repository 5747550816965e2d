import type TS from 'typescript';
import { toCamelCase } from '../../core/internal.js';
import type { ResultColumn, ServerType } from '../server/verdict.js';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import { isWithin } from '../source/syntax.js';
import { hasFlags, isBytes, isVague, itemTypeOf, membersOf, nameOfType, unbranded } from '../source/types.js';
import type { Claim } from './claims.js';
import { admits, decodedAs, labelsOf, overriddenIn, typeText } from './decoding.js';
import type { Decoded } from './decoding.js';
import { mendedLiteral, nameOfMember, newLiteral } from './literals.js';
import type { Member } from './literals.js';
import type { RowReader } from './readers.js';

/** The columns that one variant of a statement gives to whatever runs it. */
export interface Sighting {
  readonly columns: readonly ResultColumn[];
  /** With several, it is not known which will run it, and a claim may suit any. */
  readonly runners: readonly RowReader[];
}

/** A sighting for each way in which its readers spell the keys, with the columns under those keys. */
function spellingsOf({ columns, runners }: Sighting): Sighting[] {
  const renamed = columns.map((column) => ({ ...column, name: toCamelCase(column.name) }));
  if (renamed.every(({ name }, index) => name === columns[index]?.name)) return [{ columns, runners }];
  return [
    { columns, runners: runners.filter(({ camelCase }) => !camelCase) },
    { columns: renamed, runners: runners.filter(({ camelCase }) => camelCase) },
  ].filter((each) => each.runners.length > 0);
}

export interface RowFault {
  readonly message: string;
  readonly node: TS.Node;
  /** The claimed property that is wrong. */
  readonly name: string;
}

/** Compares row types with the columns that the server describes, and writes them. */
export class RowTypes {
  private readonly overridden: (type: ServerType) => boolean;

  constructor(
    private readonly project: Project,
    /** Without `strictNullChecks`, no type can say that it has no `null`. */
    private readonly checksNulls: boolean,
  ) {
    this.overridden = overriddenIn(project);
  }

  faultsOf(claim: Claim, sighting: Sighting): RowFault[] {
    const all = spellingsOf(sighting).map((each) => this.faultsUnder(claim, each));
    return all.reduce((fewest, faults) => (faults.length < fewest.length ? faults : fewest));
  }

  private faultsUnder({ type, written, holder }: Claim, sighting: Sighting): RowFault[] {
    const { checker } = this.project;
    if (type === undefined || isVague(type)) return [];
    const at = written ?? holder;
    const { columns } = sighting;
    // `sql<number>` claims the only column, for `db.value()`.
    if (!isRow(checker, type)) {
      const problem = columns.length === 1 ? this.problemWith(type, columns[0] as ResultColumn, sighting) : undefined;
      return problem ? [{ message: problem, node: at, name: '' }] : [];
    }
    const members = membersOf(checker, checker.getNonNullableType(type));
    // A union of rows may share an enum's labels out.
    const asSeen = (column: ResultColumn): ResultColumn =>
      members.length > 1 ? { ...column, picksLabels: true } : column;
    const byMember = members.map((member) =>
      member.getProperties().flatMap((property) => {
        const { name, valueDeclaration } = property;
        const column = columns.findLast((each) => each.name === name);
        const isOptional = (property.flags & ts.SymbolFlags.Optional) !== 0;
        const message = column
          ? this.problemWith(checker.getTypeOfSymbol(property), asSeen(column), sighting)
          : !isOptional && `the row type has ${name}, but ${lackOf(name, columns)}`;
        return message
          ? { message, name, node: valueDeclaration && isWithin(valueDeclaration, at) ? valueDeclaration : at }
          : [];
      }),
    );
    // Of a union of rows, it is enough that one fits.
    return byMember.reduce((fewest, faults) => (faults.length < fewest.length ? faults : fewest));
  }

  private problemWith(claim: TS.Type, column: ResultColumn, { runners }: Sighting): string | undefined {
    const { checker } = this.project;
    const { name, type, nullness } = column;
    const decoded = runners.map((runner) => decodedAs(type, runner, this.overridden));
    const claimed = `the row type says that ${name} is ${checker.typeToString(claim)}`;
    const isOnlyNull = nullness === 'possible' && !hasFlags(checker, claim, ~ts.TypeFlags.Null);
    if (!isOnlyNull && !decoded.some((each) => admits(checker, claim, each))) {
      const ways = decoded.map(
        (each, index) =>
          `${runners[index]?.name} reads ${index === 0 ? `its ${type.name}` : 'it'} as ${typeText(each)}`,
      );
      return `${claimed}, but ${ways.join(', and ')}`;
    }
    const [lack] = decoded.flatMap((each) => this.lackOfValue(claim, column, each) ?? []);
    return lack && `${claimed}, but ${lack}`;
  }

  /** A value that a column can have, and for which a claim of the right kind has no place. */
  private lackOfValue(claim: TS.Type, column: ResultColumn, decoded: Decoded): string | undefined {
    const { checker } = this.project;
    const { Null, Any, Unknown } = ts.TypeFlags;
    const lacksNull = (type: TS.Type): boolean => this.checksNulls && !hasFlags(checker, type, Null | Any | Unknown);
    if (column.nullness === 'possible' && lacksNull(claim)) return 'it can be NULL';
    const item = column.holdsNull && decoded.kind === 'array' && itemTypeOf(checker, checker.getNonNullableType(claim));
    if (item && !itemTypeOf(checker, item) && lacksNull(item)) return 'an item of it can be NULL';

    const { labels = [] } = column.type.element ?? column.type;
    const listed = labelsOf(checker, claim, decoded);
    const missing = labels.filter((label) => listed?.includes(label) === false);
    // A label that the enum lacks shows that the list is out of date.
    const isExcused = column.picksLabels && listed?.every((label) => labels.includes(label));
    return missing.length > 0 && !isExcused ? `it can be ${typeText({ kind: 'labels', labels: missing })}` : undefined;
  }

  /** The type of all these rows, keeping what stands of an inline claim. `undefined` if they don't agree on one. */
  textFor(claim: Claim, seen: readonly Sighting[]): string | undefined {
    const sightings = seen.flatMap(spellingsOf);
    if (sightings.length > seen.length) return undefined;
    const { written, type } = claim;
    const wrong = new Set(sightings.flatMap((sighting) => this.faultsUnder(claim, sighting).map(({ name }) => name)));
    const names = [...new Set(sightings.flatMap(({ columns }) => columns.map(({ name }) => name)))];
    const typeOfColumn = (name: string): string | undefined => {
      const columns = sightings.flatMap(({ columns: all, runners }) =>
        all.filter((column) => column.name === name).map((column) => ({ column, runners })),
      );
      const holdsNull = columns.some(({ column }) => column.holdsNull);
      const byRunner = [...new Set(sightings.flatMap(({ runners }) => runners))].flatMap((runner) => {
        const texts = columns
          .filter(({ runners }) => runners.includes(runner))
          .map(({ column }) => typeText(decodedAs(column.type, runner, this.overridden), holdsNull));
        return texts.length > 0 ? [...new Set(texts)].join(' | ') : [];
      });
      if (new Set(byRunner).size !== 1) return undefined;
      return byRunner[0] === 'unknown' || columns.every(({ column }) => column.nullness === 'never')
        ? byRunner[0]
        : `${byRunner[0]} | null`;
    };
    if (type && !isRow(this.project.checker, type))
      return names.length === 1 ? typeOfColumn(names[0] as string) : undefined;

    const literal = written && ts.isTypeLiteralNode(written) ? written : undefined;
    const old = new Map(literal?.members.map((member) => [nameOfMember(member), member]));
    const members = names
      .filter((name) => wrong.has(name) || !old.has(name))
      .map((name) => ({
        name,
        isOptional: sightings.some(({ columns }) => !columns.some((column) => column.name === name)),
        type: this.withNullAdded(old.get(name), sightings) ?? typeOfColumn(name),
      }));
    if (names.length === 0 || !members.every((member): member is Member => member.type !== undefined)) return undefined;
    return literal ? mendedLiteral(literal, members, wrong) : newLiteral(members);
  }

  /** A member whose type is right, and may be narrower than ours, but for `null` or for being optional. */
  private withNullAdded(member: TS.TypeElement | undefined, sightings: readonly Sighting[]): string | undefined {
    const { checker } = this.project;
    if (!member || !ts.isPropertySignature(member) || !member.type) return undefined;
    const claim = checker.getTypeFromTypeNode(member.type);
    const columns = sightings.flatMap((sighting) =>
      sighting.columns
        .filter(({ name }) => name === (member.name as TS.Identifier).text)
        .map((column) => ({ column, sighting })),
    );
    if (columns.some(({ column, sighting }) => this.problemWith(claim, { ...column, nullness: 'never' }, sighting)))
      return undefined;
    return `${member.type.getText()}${columns.some(({ column, sighting }) => this.problemWith(claim, column, sighting)) ? ' | null' : ''}`;
  }
}

function lackOf(name: string, columns: readonly ResultColumn[]): string {
  const spelt = columns.find((column) => toCamelCase(column.name) === toCamelCase(name));
  return spelt ? `that column comes back as ${spelt.name}` : 'the statement selects no such column';
}

function isRow(checker: TS.TypeChecker, type: TS.Type): boolean {
  const members = membersOf(checker, checker.getNonNullableType(type)).map(unbranded);
  return members.every(
    (member) =>
      member.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) &&
      !itemTypeOf(checker, member) &&
      !isBytes(member) &&
      nameOfType(member) !== 'Date',
  );
}
