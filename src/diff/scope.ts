import { matchesName } from '../catalog/internal.js';
import type { Schema, SchemaObject } from '../catalog/internal.js';
import { excerpt, refusal } from '../core/internal.js';

/** A pattern matches a whole name, or a whole `schema.name`. `*` stands for any text, and `?` for one character. */
export interface Scope {
  /** Every schema by default. */
  readonly schemas?: readonly string[] | undefined;
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
}

export type IsCovered = (object: SchemaObject, schema: Schema) => boolean;

/** The names that an object answers to: its whole's, and those of the tables that this is a partition or a sequence of. */
function ownersOf(object: SchemaObject, schema: Schema): SchemaObject[] {
  const root = schema.rootOf(object);
  const above = schema.partsOf(root.id).flatMap((part) => {
    const id =
      part.kind === 'ownership' ? part.column : part.kind === 'link' && part.definition ? part.target : undefined;
    return schema.get(id) ?? [];
  });
  return [root, ...above.flatMap((each) => ownersOf(each, schema))];
}

/** @throws `INVALID_VALUE` for a schema or a pattern that neither side has, which is likely a slip. */
export function coverOf({ schemas, include = [], exclude = [] }: Scope, from: Schema, to: Schema): IsCovered {
  if (schemas === undefined && include.length + exclude.length === 0) return () => true;
  const wholes = [...from.objects, ...to.objects].filter(({ parent }) => parent === undefined);
  const missing = schemas?.find((name) => !wholes.some(({ schema }) => schema === name));
  if (missing !== undefined)
    throw refusal('INVALID_VALUE', `Schema ${excerpt(missing)}`, 'neither side has it. Check its name.');
  const idle = [...include, ...exclude].find((pattern) => !wholes.some((each) => matchesName(pattern, each)));
  if (idle !== undefined) throw refusal('INVALID_VALUE', `Pattern ${excerpt(idle)}`, 'it matches nothing. Check it.');

  const isCovered: IsCovered = (object, schema) => {
    const owners = ownersOf(object, schema);
    const matches = (pattern: string): boolean => owners.some((owner) => matchesName(pattern, owner));
    const isIncluded =
      include.length === 0 ||
      include.some(matches) ||
      // What is included needs its schema.
      (object.kind === 'schema' &&
        !from.has(object.id) &&
        wholes.some((each) => each.kind !== 'schema' && each.schema === object.name && isCovered(each, to)));
    return isIncluded && (schemas?.includes((owners[0] as SchemaObject).schema) ?? true) && !exclude.some(matches);
  };
  return isCovered;
}
