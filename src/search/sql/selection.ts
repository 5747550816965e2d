import { decodersBy } from '../../codecs/internal.js';
import type { Decoders } from '../../codecs/internal.js';
import { isFragment, join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { Deferred, codeTokens, compilePart, kindOf, memoize, tagOf, typeOf, unquoted } from '../../core/internal.js';
import type { ExpressionType } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import { disguised, flat, outputText, requireFragment } from './expressions.js';

interface Item {
  readonly plain: Fragment;
  /** A typed column as text, for `run` to decode: a plain client would give what its own parsers make of it. */
  readonly decodable: Fragment;
  readonly type: ExpressionType | undefined;
}

/** A definition's `select`. */
export class Selection {
  /** By key; empty if the `select` is one fragment. */
  readonly items = new Map<string, Item>();
  readonly hasBareStar: boolean;
  private readonly whole: Pick<Item, 'plain' | 'decodable'>;
  /** Names that an output column may have, and so hide the input column of that name from `ORDER BY`. */
  private readonly shadows: ReadonlySet<string>;
  private readonly sortable = new WeakMap<Fragment, Fragment>();

  constructor(select: unknown) {
    if (isFragment(select)) {
      this.whole = { plain: requireFragment(select, '`select`'), decodable: select };
    } else {
      if (tagOf(select) !== 'Object' || Object.keys(select as object).length === 0) {
        throw badDefinition(
          '`select`',
          `got ${kindOf(select)} with no column. Pass a fragment, or an object of fragments.`,
        );
      }
      for (const [key, given] of Object.entries(select as object)) {
        const expression = requireFragment(given, `\`select.${key}\``);
        const type = typeOf(expression);
        const plain = sql`${expression} AS ${sql.id(key)}`;
        this.items.set(key, {
          plain,
          type,
          decodable: type ? sql`${outputText(sql`(${expression})`)} AS ${sql.id(key)}` : plain,
        });
      }
      const items = [...this.items.values()];
      this.whole = {
        plain: flat(join(items.map(({ plain }) => plain))),
        decodable: flat(join(items.map(({ decodable }) => decodable))),
      };
    }
    this.hasBareStar = outlineOf(compilePart(this.whole.plain).text).hasBareStar;
    this.shadows = outlineOf(compilePart(this.whole.decodable).text).shadows;
  }

  /** The select list, of the given keys or of all. */
  list(keys: readonly string[], form: 'plain' | 'decodable'): Fragment {
    if (keys.length === 0) return this.whole[form];
    return join(keys.map((key) => requireFragment(this.items.get(key)?.[form], `\`select.${key}\``)));
  }

  /** A query that starts with the plain list of these keys, made to give the rows that their types claim. */
  decoding(query: Fragment, keys: readonly string[]): Fragment {
    const types = (keys.length > 0 ? keys : [...this.items.keys()]).map((key) => this.items.get(key)?.type);
    return types.some(Boolean) ? new DecodingQuery(query, types) : query;
  }

  /**
   * An expression for `ORDER BY`. There a bare name means an output column first, whereas in a cursor's condition it
   * means the input.
   */
  forSorting(expression: Fragment): Fragment {
    let result = this.sortable.get(expression);
    if (result === undefined) {
      const names = namesIn(compilePart(expression).text).filter((name) => name !== '(' && name !== ')');
      result = names.length === 1 && this.shadows.has(names[0] as string) ? disguised(expression) : expression;
      this.sortable.set(expression, result);
    }
    return result;
  }
}

class DecodingQuery extends Deferred {
  constructor(
    private readonly query: Fragment,
    private readonly columnTypes: readonly (ExpressionType | undefined)[],
  ) {
    super();
  }

  /** `pg` and `sqlweave/db` read this, as they do a typed statement's. */
  get types(): Decoders {
    return decodersBy(this, (column) => this.columnTypes[column]);
  }

  protected build(): Fragment {
    return this.query;
  }
}

/** A `select` that depends on the context is read for each request, and its text is nearly always the same. */
const outlineOf = /* @__PURE__ */ memoize((selectList) => ({
  hasBareStar: /(?:^|, )\*(?: ,|$)/.test(namesIn(selectList).join(' ')),
  shadows: shadowsIn(selectList),
}));

/** Names that may be aliases: all those in each item that is no plain column. One too many only adds a harmless CASE. */
function shadowsIn(selectList: string): Set<string> {
  const items: string[][] = [[]];
  for (const name of namesIn(selectList)) {
    if (name === ',') items.push([]);
    else items.at(-1)?.push(name);
  }
  const isPlain = (item: readonly string[]): boolean => {
    const column = item.at(-2) === 'as' && item.at(-1) === item.at(-3) ? item.slice(0, -2) : item;
    return column.every((name, index) => index % 2 === 0 || name === '.');
  };
  return new Set(items.filter((item) => !isPlain(item)).flat());
}

function namesIn(text: string): string[] {
  return codeTokens(text).map(unquoted);
}
