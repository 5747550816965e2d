import { isDeclarable } from '../catalog/internal.js';
import type {
  ColumnDescription,
  ConstraintDescription,
  IndexDescription,
  TableDescription,
} from '../catalog/internal.js';
import { memberCode } from './column-code.js';
import type { EnumNames } from './column-code.js';
import { columnNote, tableNotes } from './notes.js';
import type { Overrides } from './overrides.js';
import { bracketed, doc, fragment, object, qualified, quote } from './source-text.js';

/** What the output calls a table and its columns. */
export interface TableNames {
  readonly variable: string;
  /** By the columns' names in the database. */
  readonly keys: ReadonlyMap<string, string>;
}

export type NamesOfTable = (schema: string, name: string) => TableNames | undefined;

const SUFFIXES: Partial<Record<ConstraintDescription['kind'], string>> = {
  primaryKey: 'pkey',
  unique: 'key',
  foreignKey: 'fkey',
};

/** Writes one table or view. `use` notes each import that it needs. */
export function tableCode(
  table: TableDescription,
  namesOf: NamesOfTable,
  enumNames: EnumNames,
  use: (name: string) => string,
  overrides: Overrides,
): string {
  const { variable, keys } = namesOf(table.schema, table.name) as TableNames;
  const column = (name: string): string => `columns.${keys.get(name)}`;
  const sqlOf = (text: string): string => use('sql') && fragment(text);
  const notes = tableNotes(table);
  const extras: string[] = [];
  const onColumn = new Map<string, string>();

  const nameUnlessDefault = ({ kind, name, columns }: ConstraintDescription): string | undefined =>
    name === [table.name, ...(kind === 'primaryKey' ? [] : columns), SUFFIXES[kind]].join('_')
      ? undefined
      : quote(name);

  const addKey = (constraint: ConstraintDescription): void => {
    const { kind, columns, nullsNotDistinct } = constraint;
    const name = nameUnlessDefault(constraint);

    if (columns.length === 1 && !name && !nullsNotDistinct) addToColumn(columns, `.${kind}()`);
    else
      extras.push(
        `${use(kind)}(${columns.map(column).join(', ')})${nullsNotDistinct ? '.nullsNotDistinct()' : ''}${name ? `.named(${name})` : ''}`,
      );
  };

  const addToColumn = ([name = '']: readonly string[], method: string): void =>
    void onColumn.set(name, (onColumn.get(name) ?? '') + method);

  const addReference = (constraint: ConstraintDescription): void => {
    const { columns, references, initially } = constraint;
    const target = references && namesOf(references.schema, references.table);
    if (!references || !target)
      return void notes.push(`Its foreign key \`${constraint.name}\` refers to a table that is not declared here.`);
    const action = (given: string): string | false => given !== 'no action' && quote(given);
    const { onDelete, onUpdate, match } = references;
    const options = object({
      name: nameUnlessDefault(constraint),
      onDelete: action(onDelete),
      onUpdate: action(onUpdate),
      initially: initially && quote(initially),
      match: match === 'full' && quote(match),
    });
    const rest = options === '{}' ? '' : `, ${options}`;
    const targets = references.columns.map((name) => `${target.variable}.${target.keys.get(name)}`).join(', ');
    if (columns.length === 1 && !onColumn.get(columns[0] as string)?.includes('.references('))
      addToColumn(columns, `.references(() => ${targets}${rest})`);
    else extras.push(`${use('foreignKey')}([${columns.map(column).join(', ')}], () => [${targets}]${rest})`);
  };

  const indexCode = ({
    name,
    terms,
    unique,
    method,
    include,
    nullsNotDistinct,
    condition,
  }: IndexDescription): string => {
    const term = (text: string): string => {
      const plain = text.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"');
      return keys.has(plain) && /^(?:\w+|"(?:[^"]|"")*")$/.test(text) ? column(plain) : sqlOf(text);
    };
    return [
      `${use('index')}(${terms.map(term).join(', ')})`,
      unique && 'unique()',
      method !== 'btree' && `using(${quote(method)})`,
      include.length > 0 && `include(${include.map(column).join(', ')})`,
      nullsNotDistinct && 'nullsNotDistinct()',
      condition && `where(${sqlOf(condition)})`,
      `named(${quote(name)})`,
    ]
      .filter(Boolean)
      .join('.');
  };

  const methodsOf = ({ name, nullable, identity, generated, virtual, default: fallback }: ColumnDescription): string =>
    (nullable ? '.nullable()' : '') +
    (identity ? `.identity(${identity === 'always' ? '' : quote(identity)})` : '') +
    (generated ? `.generated(${sqlOf(generated)}${virtual ? ", 'virtual'" : ''})` : '') +
    (fallback ? `.default(${sqlOf(fallback)})` : '') +
    (onColumn.get(name) ?? '');

  const isView = table.kind.endsWith('view');
  for (const constraint of table.constraints.filter(isDeclarable)) {
    const { kind, name, condition } = constraint;
    if (kind === 'foreignKey') addReference(constraint);
    else if (kind === 'check') extras.push(`${use('check')}(${sqlOf(condition as string)}).named(${quote(name)})`);
    else addKey(constraint);
  }
  if (!isView) extras.push(...table.indexes.filter(({ valid }) => valid).map(indexCode));

  const members = table.columns.map(
    (each) =>
      use('t') &&
      memberCode(
        {
          ...each,
          key: keys.get(each.name) as string,
          note: !isView && columnNote(each),
          form: overrides.methodFor(each.type, table, each.name),
        },
        methodsOf(each),
        enumNames,
      ),
  );
  const parameter = extras.some((extra) => /[([ ]columns\./.test(extra)) ? 'columns' : '';
  const rest = extras.length > 0 ? `, ${bracketed(`(${parameter}) => [`, extras, ']', false)}` : '';
  return `${doc(table.comment, ...notes)}export const ${variable} = ${use(isView ? 'view' : 'table')}(${qualified(table)}, ${bracketed('{', members, '}', false)}${rest});`;
}
