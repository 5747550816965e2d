import type { Kind } from './catalogue.js';
import type { Declared } from './schema.js';
import type { Session } from './sessions.js';
import type { Shape } from './shapes.js';

/** What the server holds beneath any domains and arrays. */
export interface BaseType {
  /** As in `pg_type`. */
  readonly name: string;
  readonly isArray: boolean;
}

/** What a path is tried on: one kind, declared one way, under one set of settings. */
export interface Subject extends Declared, Pick<Session, 'db' | 'pool'> {
  readonly kind: Kind;
  readonly declaration: 'hand' | 'generated';
  readonly shape: Shape;
  readonly base: BaseType;
  readonly session: Session;
  /** One with other settings. */
  readonly nextSession: Session;
}

export interface Way {
  readonly name: string;
  /** Without it, the way takes every subject. */
  applies?(subject: Subject): boolean;
}

export const isOrdered = ({ kind }: Subject): boolean => !kind.unordered;

/** For a way that takes a column's builder, which a generated table doesn't give. */
export const isByHand = ({ declaration }: Subject): boolean => declaration === 'hand';

/** Like `map`, but one after another. */
export async function inTurn<T, R>(items: readonly T[], run: (item: T, index: number) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const [index, item] of items.entries()) results.push(await run(item, index));
  return results;
}
