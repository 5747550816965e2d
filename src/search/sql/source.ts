import { isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { tagOf } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import { joinListOf } from '../fields/field-options.js';
import { flatten } from '../fields/model.js';
import type { Fields } from '../fields/model.js';
import { fixed, resolverOf } from './contextual.js';
import type { Resolver } from './contextual.js';
import { fragmentResolver } from './expressions.js';
import { Joins } from './joins.js';
import { Selection } from './selection.js';
import type { JoinList } from '../fields/model.js';

/** What a search reads and gives. Each part may depend on the context. */
export interface Source {
  readonly selection: Resolver<Selection>;
  /** The keys of a row. There are none for one fragment, and a function's are not known until it is called. */
  readonly rowKeys: ReadonlySet<string> | undefined;
  readonly from: Resolver<Fragment>;
  readonly joins: Resolver<Joins>;
  /** Those of the joins that the `select` needs. */
  readonly selectJoins: JoinList;
}

export function readSource(
  given: { readonly select?: unknown; readonly from?: unknown; readonly join?: unknown },
  fields: Fields,
): Source {
  const { select } = given;
  const selectJoins = joinListOf(given.join, '`join`');
  const mayJoin = flatten(fields).some(
    ([, { kind, joins }]) => kind === 'value' && (!joins.isFixed || joins(undefined).length > 0),
  );
  const selection = resolverOf(calling(select), '`select`', (resolved) => {
    const result = new Selection(resolved);
    if (!result.hasBareStar || !mayJoin) return result;
    throw badDefinition('`select`', "a bare * would take in the columns of a field's join. Name its table, as in p.*.");
  });
  return {
    selection,
    rowKeys:
      typeof select === 'function' ? undefined : new Set(isFragment(select) ? [] : Object.keys(select as object)),
    from: fragmentResolver(given.from, '`from`'),
    joins: joinsOf([selectJoins, ...flatten(fields).map(([, field]) => field.joins)]),
    selectJoins,
  };
}

/** An object that holds functions, as one function. */
function calling(select: unknown): unknown {
  const entries = tagOf(select) === 'Object' && !isFragment(select) ? Object.entries(select as object) : [];
  if (!entries.some(([, item]) => typeof item === 'function')) return select;
  const items = entries.map(([key, item]) => [key, fragmentResolver(item, `\`select.${key}\``)] as const);
  return (...[context]: unknown[]) => Object.fromEntries(items.map(([key, item]) => [key, item(context)]));
}

function joinsOf(lists: readonly JoinList[]): Resolver<Joins> {
  if (lists.every(({ isFixed }) => isFixed)) return fixed(new Joins(lists, undefined));
  return Object.assign((context: unknown) => new Joins(lists, context), { isFixed: false });
}
