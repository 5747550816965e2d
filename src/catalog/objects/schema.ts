import type { Link, ObjectKind, ObjectOf, SchemaObject, Server } from './kinds.js';

/** The objects of one database. */
export class Schema {
  private readonly byId = new Map<string, SchemaObject>();
  private parts: Map<string, SchemaObject[]> | undefined;
  private links: Map<string, Link[]> | undefined;

  constructor(
    readonly objects: readonly SchemaObject[],
    readonly server: Server,
  ) {
    for (const object of objects) this.byId.set(object.id, object);
  }

  has(id: string): boolean {
    return this.byId.has(id);
  }

  get(id: string | undefined): SchemaObject | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  /** The name, as SQL, of an object that is there. */
  sqlOf(id: string | undefined): string {
    return (this.get(id) as SchemaObject).sql;
  }

  partsOf(id: string): readonly SchemaObject[];
  partsOf<Kind extends ObjectKind>(id: string, kind: Kind): ObjectOf<Kind>[];
  partsOf(id: string, kind?: ObjectKind): readonly SchemaObject[] {
    this.parts ??= groupBy(this.objects, ({ parent }) => parent);
    const all = this.parts.get(id) ?? [];
    return kind === undefined ? all : all.filter((part) => part.kind === kind);
  }

  /** Its parts, and theirs. */
  allPartsOf(id: string): SchemaObject[] {
    return this.partsOf(id).flatMap((part) => [part, ...this.allPartsOf(part.id)]);
  }

  /** Those of a table's partitions and heirs. */
  linksTo(table: string): readonly Link[] {
    this.links ??= groupBy(
      this.objects.filter((each) => each.kind === 'link'),
      ({ target }) => target,
    );
    return this.links.get(table) ?? [];
  }

  /** The whole that it is a part of, or itself. */
  rootOf(object: SchemaObject): SchemaObject {
    const parent = this.get(object.parent);
    return parent ? this.rootOf(parent) : object;
  }

  with(objects: readonly SchemaObject[]): Schema {
    return new Schema(objects, this.server);
  }
}

/** One with no key is left out. */
export function groupBy<Each>(all: readonly Each[], keyOf: (each: Each) => string | undefined): Map<string, Each[]> {
  const groups = new Map<string, Each[]>();
  for (const each of all) {
    const key = keyOf(each);
    if (key !== undefined && !groups.get(key)?.push(each)) groups.set(key, [each]);
  }
  return groups;
}
