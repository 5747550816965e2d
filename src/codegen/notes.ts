import { isDeclarable } from '../catalog/internal.js';
import type {
  ColumnDescription,
  ConstraintDescription,
  IndexDescription,
  TableDescription,
} from '../catalog/internal.js';
import { nestedCode } from '../core/internal.js';

// What the database has and a declaration can't say. Each is a sentence for the TSDoc of what is declared.

const KINDS: Readonly<Record<ConstraintDescription['kind'], string>> = {
  primaryKey: 'key',
  unique: 'key',
  foreignKey: 'foreign key',
  check: 'check',
  exclusion: 'exclusion constraint',
};

/** The words outside parentheses that a declaration has a form for. Any other, also a later server's, gets a note. */
const DECLARED_WORDS = new Set(
  'primary key unique nulls not distinct check foreign match full on delete update cascade restrict set null default'.split(
    ' ',
  ),
);

function constraintNote(constraint: ConstraintDescription): string | false {
  const { kind, name, definition, valid } = constraint;
  const subject = `Its ${KINDS[kind]} \`${name}\``;
  const problem = valid || kind === 'check' || kind === 'foreignKey' ? '' : ', and its index is invalid';
  if (!isDeclarable(constraint)) return `${subject} is not declared here${problem}: \`${definition}\`.`;
  const outer = [...nestedCode(definition)].filter(({ depth }) => depth === 0).map(({ word }) => word);
  // A foreign key's target stands between REFERENCES and its columns. Its deferral is declared.
  const target = outer.indexOf('references');
  if (target >= 0) outer.splice(target, outer.indexOf('(', target) - target);
  const isDeclared = (word: string): boolean =>
    DECLARED_WORDS.has(word) ||
    '()'.includes(word) ||
    (target >= 0 && /^(?:deferrable|initially|deferred)$/.test(word));
  return !outer.every(isDeclared) && `${subject} is declared here only in part: \`${definition}\`.`;
}

function indexNote({ name, valid, options }: IndexDescription): string | false {
  if (!valid) return `Its index \`${name}\` is invalid, so it is not declared here.`;
  return options.length > 0 && `Its index \`${name}\` is declared here without its options ${listed(options)}.`;
}

export function tableNotes(table: TableDescription): (string | false)[] {
  const { kind, unlogged, partitioning, parents, rowSecurity, policies, triggers, rules, options } = table;
  const has = (what: string, names: readonly string[]): string | false =>
    names.length > 0 && `${what} ${listed(names)}`;
  const traits = [
    kind === 'foreign table' && 'it is a foreign table, whose constraints the server does not enforce',
    kind === 'materialized view' && 'it is materialized',
    unlogged && 'it is unlogged',
    partitioning !== null && `it is partitioned by \`${partitioning}\``,
    has('it inherits from', parents),
    rowSecurity !== null && `row-level security is ${rowSecurity}, so rows may be hidden`,
    has('it has the policies', policies),
    has('it has the triggers', triggers),
    has('it has the rules', rules),
    has('it has the options', options),
    kind === 'materialized view' &&
      has(
        'it has the indexes',
        table.indexes.map(({ name }) => name),
      ),
  ].filter(Boolean);
  return [
    traits.length > 0 && `Not declared here: ${traits.join('; ')}.`,
    ...table.constraints.map(constraintNote),
    ...(kind === 'materialized view' ? [] : table.indexes.map(indexNote)),
  ];
}

export function columnNote({ type, partlyNotNull, collation, sequenceOptions }: ColumnDescription): string | false {
  const traits = [
    type.domain !== null && `its domain \`${type.domain}\``,
    partlyNotNull && 'its `NOT NULL`, which is not valid for every row that it reads',
    collation !== null && `its collation \`${collation}\``,
    sequenceOptions !== '' && `its sequence's \`${sequenceOptions}\``,
  ].filter(Boolean);
  return traits.length > 0 && `Not declared here: ${traits.join('; ')}.`;
}

function listed(names: readonly string[]): string {
  return names.map((name) => `\`${name}\``).join(', ');
}
