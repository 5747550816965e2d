import type { ObjectKind, ObjectOf, SchemaObject, Server } from './kinds.js';

/** The objects of one database. */
export class Schema {
  private readonly byId = new Map<string, SchemaObject>();
  private parts: Map<string, SchemaObject[]> | undefined;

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
    this.parts ??= this.groupParts();
    const all = this.parts.get(id) ?? [];
    return kind === undefined ? all : all.filter((part) => part.kind === kind);
  }

  /** Its parts, and theirs. */
  allPartsOf(id: string): SchemaObject[] {
    return this.partsOf(id).flatMap((part) => [part, ...this.allPartsOf(part.id)]);
  }

  /** The whole that it is a part of, or itself. */
  rootOf(object: SchemaObject): SchemaObject {
    const parent = this.get(object.parent);
    return parent ? this.rootOf(parent) : object;
  }

  with(objects: readonly SchemaObject[]): Schema {
    return new Schema(objects, this.server);
  }

  private groupParts(): Map<string, SchemaObject[]> {
    const groups = new Map<string, SchemaObject[]>();
    for (const object of this.objects) {
      if (object.parent === undefined) continue;
      if (!groups.get(object.parent)?.push(object)) groups.set(object.parent, [object]);
    }
    return groups;
  }
}
