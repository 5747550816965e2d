import { isFragment } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { ITEMS, excerpt, memoize, refusal, requireNode } from '../core/internal.js';
import { compileFor } from './compile.js';
import { readerOf } from './storage.js';
import { typeIn } from './typing.js';
import type { Stored } from './values.js';

/** A fragment, checked and ready to run. */
export interface Statement {
  readonly text: string;
  /** What is prepared. */
  readonly reusable: string;
  readonly values: readonly Stored[];
  /** `other` is DDL, a `PRAGMA` and the like. */
  readonly kind: 'read' | 'write' | 'other';
  /** The table of a `dropTable`. */
  readonly drops: string | undefined;
  /** For the columns that have a declared type, by their keys. */
  readonly readers?: ReadonlyMap<string, (stored: Stored) => unknown> | undefined;
}

export function statementOf(query: Fragment, caller: string): Statement {
  const root = isFragment(query) ? requireNode(query, caller) : undefined;
  const drops = root?.form.meaning?.[0] === 'drop' ? root.form.meaning[1] : undefined;
  const { text, reusable, values, outline } = compileFor(drops ? root?.children?.[0] : query, caller, true);
  const { kind, problem } = judge(outline);
  if (kind === undefined) throw refusal('INVALID_QUERY', `${caller} of ${excerpt(text)}`, problem);
  return { text, reusable, values, kind, drops, readers: readersOf(query) };
}

type Verdict = { kind: Statement['kind']; problem?: undefined } | { kind?: undefined; problem: string };

const judge = memoize((outline): Verdict => {
  const code = outline.replace(/^[; ]+/, '').replace(/(?: ;)+$/, '');
  if (code === '') return { problem: 'the fragment is empty. Pass a statement.' };
  // node:sqlite would run the first, and drop the others.
  if ((/^create (?:temp\w* )?trigger /.test(code) ? / ; end ;/ : /;/).test(code))
    return { problem: 'it holds several statements. Run each alone.' };
  if (/^(?:begin|commit|end|rollback|savepoint|release)\b/.test(code))
    return { problem: 'it would start or end a transaction that db does not know of. Use transaction() for that.' };
  if (/^(?:with .* \) )?(?:insert|update|delete|replace) /.test(code)) return { kind: 'write' };
  return { kind: /^(?:select|values|with) /.test(code) ? 'read' : 'other' };
});

function readersOf(query: object): Statement['readers'] {
  const items = (query as { [ITEMS]?: readonly (readonly [string, Fragment])[] })[ITEMS];
  if (items === undefined) return undefined;
  const types = items.map(([key, item]) => [key, typeIn(item)] as const);
  return new Map(types.flatMap(([key, type]) => (type ? [[key, readerOf(type)]] : [])));
}
