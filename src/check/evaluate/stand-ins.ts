import type TS from 'typescript';
import { optional } from '../../core/index.js';
import { tagOf } from '../../core/internal.js';
import { ts } from '../source/compiler.js';
import { shown } from '../source/syntax.js';
import { isLibraryType, itemTypeOf, typeOfProperty } from '../source/types.js';
import { entriesOf, isUndefined, itemsOf } from './collections.js';
import { concrete, holds, settled, unfollowed } from './decide.js';
import { Closure, Maybe, isOwned } from './machine.js';
import type { Machine } from './machine.js';
import { requireUnspoilt } from './members.js';
import { callback } from './methods.js';
import { SOME_NUMBERS, SOME_TEXT, isNothing, isPrimitive } from './samples.js';
import type { Sample } from './samples.js';
import { Abandoned, NotFollowed } from './signals.js';
import { Unknown } from './unknown.js';

// Real values for the library to take in place of unknown ones.

/**
 * What an argument is for. A `slot` becomes a parameter, and so does an `operand`, which may not be `null`. `rows` are
 * arrays and objects of slots. `text` becomes SQL. Of `any`, nothing is known.
 */
export type Role = 'slot' | 'operand' | 'rows' | 'text' | 'any';

/** Stands for text that may be anything. It is followed by a number, and is looked for in the finished SQL. */
export const ANY_TEXT = 'sqlweave_any_';

/** What is tried in turn for a value with no type, until the library takes one. */
export const VAGUE_KINDS = ['text', 'number', 'list'] as const;

/** Stands for a value that may be of several types. As JSON it is an empty object. */
const SOME_VALUE = Object.defineProperty({}, 'toPostgres', { value: (): string => SOME_TEXT[0] });

const MAX_DEPTH = 8;

/** Makes the arguments of one call. */
export class StandIns {
  /** One of them has no type. */
  hasVague = false;
  /** One of them is made-up text, which a type that knows its values may refuse. */
  hasText = false;
  hasNothing = false;

  constructor(
    private readonly machine: Machine,
    private readonly site: TS.Node,
    private readonly vagueKind: (typeof VAGUE_KINDS)[number],
  ) {}

  of(value: unknown, role: Role, depth = 0): unknown {
    const { machine, site } = this;
    if (isNothing(value)) this.hasNothing = true;
    if (isPrimitive(value)) return value;
    if (depth > MAX_DEPTH) return null;
    if (value instanceof Unknown) return this.ofUnknown(value, role, depth);
    if (value instanceof Maybe) return optional(this.of(value.value, role, depth));
    if (value instanceof Closure) {
      const run = callback(machine, value, site);
      // The library may call it in a later run, as it does a search's.
      return (...args: unknown[]) =>
        new StandIns(machine, site, 'text').of(run(...args), role === 'any' ? 'any' : 'rows');
    }
    requireUnspoilt(machine.run, value);
    const inner = role === 'operand' ? 'slot' : role;
    if (Array.isArray(value)) return value.map((item) => this.of(item, inner, depth + 1));
    if (!isOwned(value)) return value;
    if ('toPostgres' in value) return SOME_VALUE;
    return this.ofEntries(value, role, depth);
  }

  private ofEntries(object: unknown, role: Role, depth: number): object {
    const { machine, site } = this;
    const entries = entriesOf(machine, object, site, false).map(([key, each]) => [
      concrete(machine.run, key, 'the name of a column'),
      this.of(each, role === 'any' ? role : 'slot', depth + 1),
    ]);
    return Object.fromEntries(entries) as object;
  }

  private ofUnknown(unknown: Unknown, role: Role, depth: number): unknown {
    const { run } = this.machine;
    if (role === 'text') return concrete(run, unknown, shownCallee(this.site));
    const missing = this.nothing(unknown, role);
    if (missing) return this.of(missing.value, role);
    const isValue = role === 'slot' || role === 'operand';
    const exact = !isValue || (unknown.samples.length === 1 && !unknown.formula) ? settled(run, unknown) : unknown;
    if (!(exact instanceof Unknown)) return this.of(exact, role, depth);

    const present = unknown.samples.filter(({ value }) => !isNothing(value));
    if (unknown.items) return this.of(unknown.items, role, depth);
    if (unknown.isVague) return this.ofVague(unknown);
    if (present.some(({ type }) => isLibraryType(type)))
      throw new NotFollowed(
        `it takes SQL from ${unknown.label || 'an argument'}, which can't be followed`,
        unknown.provenance.owner,
      );

    const text = present.findLast(({ value }) => typeof value === 'string');
    if (text && (isValue || present.every(({ value }) => isPrimitive(value))))
      return text.isExact ? text.value : this.madeUp(unknown, isValue);
    const { value, type } = present.at(-1) as Sample;
    const kinds = new Set(present.map((sample) => (typeof sample.value === 'bigint' ? 'Number' : tagOf(sample.value))));
    if ((isValue && kinds.size > 1) || type.getProperty('toPostgres')) return SOME_VALUE;
    if (isPrimitive(value))
      return present.find((sample) => !sample.isExact && Number(sample.value) > 0)?.value ?? value;
    if (tagOf(value) !== 'Object' && !Array.isArray(value) && typeof value !== 'function') return value;
    if (typeof value === 'function') throw unfollowed(unknown, shownCallee(this.site));
    if (isValue) return Array.isArray(value) ? this.someItems(unknown, type, value.length, depth) : {};
    return holds(run, unknown, 'is an array', Array.isArray)
      ? this.of(itemsOf(this.machine, unknown), role, depth)
      : this.ofEntries(unknown, role, depth);
  }

  /** Decides whether it is missing, where its type says that it may be. A `null` changes no SQL in a slot. */
  private nothing(unknown: Unknown, role: Role): { readonly value: null | undefined } | undefined {
    const { run } = this.machine;
    const [first] = unknown.samples;
    if (first === undefined || !isNothing(first.value)) return undefined;
    if (unknown.isFinite && unknown.samples.every(({ value }) => isNothing(value))) {
      // A key that a record lacks, where the types say that it has every key.
      if (unknown.isLoose && unknown.pool.length === 1) throw new Abandoned();
      if (unknown.isVague || unknown.samples.length === 1) return { value: first.value };
    }
    if (unknown.isVague) return undefined;
    const isSure = !unknown.isLoose || role === 'rows';
    if (
      first.value === undefined &&
      (isSure || (unknown.isFinite && unknown.samples.length === 1)) &&
      isUndefined(run, unknown)
    )
      return { value: undefined };
    if (!unknown.samples.some(({ value }) => value === null)) return undefined;
    const isOnlyNull = unknown.samples.every(({ value }) => isNothing(value));
    const isNull =
      isOnlyNull ||
      (role === 'slot' ? run.triesNull(unknown) : holds(run, unknown, 'is null', (value) => value === null));
    return isNull ? { value: null } : undefined;
  }

  private ofVague(unknown: Unknown): unknown {
    this.hasVague = true;
    const present = unknown.samples.filter(({ value }) => !isNothing(value));
    const kind = present.every(({ value }) => Array.isArray(value)) ? 'list' : this.vagueKind;
    if (kind === 'number') return SOME_NUMBERS[0];
    const text = this.madeUp(unknown, false);
    return kind === 'list' ? [text] : text;
  }

  private madeUp(unknown: Unknown, isValue: boolean): string {
    this.hasText = true;
    if (isValue) return SOME_TEXT[0];
    const { standIns } = this.machine.run;
    const text = `${ANY_TEXT}${standIns.size}_`;
    standIns.set(text, { unknown, site: this.site });
    return text;
  }

  /** An array is one parameter, so its length is not decided. */
  private someItems(array: Unknown, type: TS.Type, most: number, depth: number): unknown[] {
    const { run, project } = this.machine;
    const { checker } = project;
    return Array.from({ length: checker.isTupleType(type) ? most : Math.min(most, 1) }, (_, index) => {
      const itemType =
        typeOfProperty(checker, type, String(index)) ?? itemTypeOf(checker, type) ?? checker.getAnyType();
      const item = run.unknown(`${array.key} item ${index}`, `an item of ${array.label}`, itemType, array.provenance);
      item.assume((value) => !isNothing(value));
      return this.of(item, 'slot', depth + 1);
    });
  }
}

/** Such as `sql.id()`. */
export function shownCallee(site: TS.Node): string {
  return ts.isCallExpression(site) ? `${shown(site.expression)}()` : 'a template';
}
