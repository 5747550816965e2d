import { isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { kindOf, refuseExtra } from '../../core/internal.js';
import { badSchema } from './errors.js';
import type { ColumnSpec } from './model.js';
import { checkReference } from './references.js';
import type { ReferenceOptions } from './references.js';
import { inForm } from './other-forms.js';
import { arrayType } from './sql-type.js';

/** Whether an insert must give a column, may give it, or can't. */
export type Writing = 'required' | 'optional' | 'generated';

export type NumericTrait = { readonly isNumeric: true };
export type NumberFor<Trait> = Trait extends NumericTrait ? number : never;

type AtLeastOptional<Mode extends Writing> = Mode extends 'generated' ? Mode : 'optional';

/** Describes a column. Each method gives a new builder, so one can be kept and reused. `Null` is `null` or `never`. */
export interface ColumnBuilder<
  T = unknown,
  Null extends null = never,
  Mode extends Writing = 'required',
  IsKey extends boolean = false,
  Trait = unknown,
> {
  /** Exists in types only. */
  readonly '~column': {
    readonly type: T | Null;
    readonly mode: Mode;
    readonly isKey: IsKey;
    readonly trait: Trait;
  };
  /** Its name in the database, if that is not its key. */
  named(name: string): this;
  /** Allows NULL. Before `array()`, it is the elements that may be NULL. */
  nullable(): ColumnBuilder<T, null, AtLeastOptional<Mode>, IsKey, Trait>;
  default(value: NumberFor<Trait>): ColumnBuilder<T, Null, AtLeastOptional<Mode>, IsKey, Trait>;
  // It stands apart and last, since `T` is inferred from it and must not gain `number`.
  default(value: T | Null | Fragment): ColumnBuilder<T, Null, AtLeastOptional<Mode>, IsKey, Trait>;
  /** Gives the value of a new row that omits it. Unlike a default, it is no part of the schema. */
  onInsert(value: () => T | Null): ColumnBuilder<T, Null, AtLeastOptional<Mode>, IsKey, Trait>;
  /** Gives the value of an update, or of an upsert's update, that omits it. */
  onUpdate(value: () => T | Null | Fragment): this;
  /** `GENERATED ALWAYS AS IDENTITY`, which can't be written; `'by default'` can. */
  identity(): ColumnBuilder<T, Null, 'generated', IsKey, Trait>;
  identity(when: 'by default'): ColumnBuilder<T, Null, 'optional', IsKey, Trait>;
  /** `GENERATED ALWAYS AS (…) STORED`, or with `'virtual'`, from PostgreSQL 18, computed when it is read. */
  generated(expression: Fragment, kind?: 'virtual'): ColumnBuilder<T, Null, 'generated', IsKey, Trait>;
  primaryKey(): ColumnBuilder<T, Null, Mode, true, Trait>;
  unique(): this;
  /** The function gives a column. Its result is looked at only by a relation, so tables can refer to each other. */
  references<Target extends CallableFunction>(
    column: Target,
    options?: ReferenceOptions,
  ): ColumnBuilder<T, Null, Mode, IsKey, Trait & { readonly references: Target }>;
  array(): ColumnBuilder<(T | Null)[]>;
  /** Narrows the JavaScript type, to a branded id or the shape of some JSON. Nothing is checked at run time. */
  as<Narrower>(): ColumnBuilder<Narrower, Null, Mode, IsKey, Trait>;
}

export interface TimestamptzBuilder extends ColumnBuilder<Date> {
  /** The server's text in place of a `Date`, which keeps microseconds and `infinity`. Call it first. */
  asText(): ColumnBuilder<string>;
}

export interface TimestampBuilder extends ColumnBuilder<string> {
  /** A `Date` in place of text, read and written as UTC. Call it first. */
  asDate(): ColumnBuilder<Date>;
}

export interface BigintBuilder<Mode extends Writing = 'required'> extends ColumnBuilder<bigint, never, Mode> {
  /** A number, which refuses a value that it can't hold. Call it first. */
  asNumber(): ColumnBuilder<number, never, Mode>;
  asText(): ColumnBuilder<string, never, Mode, false, NumericTrait>;
}

export interface NumericBuilder extends ColumnBuilder<string, never, 'required', false, NumericTrait> {
  /** A number, which refuses a value whose digits it can't hold. Call it first. */
  asNumber(): ColumnBuilder<number>;
}

/** Any column builder, giving values of type `T`. */
export interface ColumnOf<T = unknown> {
  readonly '~column': {
    readonly type: T;
    readonly trait: unknown;
    readonly mode: Writing;
    readonly isKey: boolean;
  };
}

export type ColumnBuilders = Readonly<Record<string, ColumnOf>>;

const SPEC = Symbol.for('sqlweave.column');

class Builder {
  readonly [SPEC]: ColumnSpec;

  constructor(spec: ColumnSpec) {
    this[SPEC] = spec;
  }

  named(name: string): Builder {
    return this.with({ name });
  }

  nullable(): Builder {
    return this.with({ type: { ...this[SPEC].type, nullable: true } });
  }

  default(value: unknown): Builder {
    if (value === undefined) throw badSchema('default()', 'got undefined. Pass a value or a fragment.');
    return this.with({ default: { value } });
  }

  onInsert(onInsert: () => unknown): Builder {
    return this.with({ onInsert: requireFunction(onInsert, 'onInsert()') });
  }

  onUpdate(onUpdate: () => unknown): Builder {
    return this.with({ onUpdate: requireFunction(onUpdate, 'onUpdate()') });
  }

  identity(when?: unknown): Builder {
    if (when !== undefined && when !== 'by default')
      throw badSchema('identity()', "its argument is not known. Pass 'by default', or none.");
    return this.with({ identity: when ? 'BY DEFAULT' : 'ALWAYS' });
  }

  generated(generated: Fragment, kind?: unknown): Builder {
    if (!isFragment(generated)) throw badSchema('generated()', 'got no expression. Pass a sql`…` fragment.');
    if (kind !== undefined && kind !== 'virtual')
      throw badSchema('generated()', "its second argument is not known. Pass 'virtual', or none.");
    return this.with({ generated, isVirtual: kind === 'virtual' });
  }

  primaryKey(): Builder {
    return this.with({ isPrimaryKey: true });
  }

  unique(...extra: readonly unknown[]): Builder {
    refuseExtra(
      extra,
      'unique()',
      "For a name or NULLS NOT DISTINCT, list unique(column) among the table's constraints.",
    );
    return this.with({ isUnique: true });
  }

  references(target: () => unknown, options?: ReferenceOptions): Builder {
    return this.with({ reference: { target, options: checkReference(target, options, 'references()') } });
  }

  array(): Builder {
    const { type, name, ...rest } = this[SPEC];
    if (Object.values(rest).some((told) => told !== undefined)) {
      throw badSchema('array()', 'a default or a constraint came before it. Call array() first.');
    }
    return new Builder({ name, type: arrayType(type) });
  }

  as(): Builder {
    return this;
  }

  asText(): Builder {
    return this.with({ type: inForm(this[SPEC].type, 'asText') });
  }

  asNumber(): Builder {
    return this.with({ type: inForm(this[SPEC].type, 'asNumber') });
  }

  asDate(): Builder {
    return this.with({ type: inForm(this[SPEC].type, 'asDate') });
  }

  private with(changes: Partial<ColumnSpec>): Builder {
    return new Builder({ ...this[SPEC], ...changes });
  }
}

function requireFunction(given: () => unknown, place: string): () => unknown {
  if (typeof given === 'function') return given;
  throw badSchema(place, `got ${kindOf(given)}. Pass a function, which is called for each write.`);
}

export function builderOf<Published>(spec: ColumnSpec): Published {
  return new Builder(spec) as Published;
}

export function isColumnBuilder(value: unknown): boolean {
  return typeof value === 'object' && value !== null && SPEC in value;
}

export function specOf(builder: unknown, place: string): ColumnSpec {
  const spec = (builder as Partial<Builder> | undefined)?.[SPEC];
  if (spec === undefined) throw badSchema(place, `got ${kindOf(builder)}. Pass a column type, such as t.text().`);
  return spec;
}
