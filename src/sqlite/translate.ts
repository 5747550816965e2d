import { join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import {
  branch,
  excerpt,
  form,
  holdsJoin,
  isAbsent,
  isDropped,
  joinUsesIn,
  parameter,
  refusal,
  requireNode,
  withChildren,
  write,
} from '../core/internal.js';
import type { ExpressionType, Meaning, Node } from '../core/internal.js';
import { unsupported } from './errors.js';
import type { FUNCTIONS } from './functions.js';
import { CALL_RULES } from './rules/calls.js';
import { DDL_RULES } from './rules/ddl.js';
import { HELPER_RULES } from './rules/helpers.js';
import { STATEMENT_RULES } from './rules/statements.js';
import { TEXT_RULES } from './rules/text.js';
import { storageOf, store } from './storage.js';
import { valueIn } from './translator.js';
import type { Place, Rules, Translator } from './translator.js';
import { requireAlike, typeIn } from './typing.js';
import { Converted, literalOf, storedOf } from './values.js';
import type { Stored } from './values.js';

const RULES: Rules<Exclude<Meaning[0], 'postgres'>> = {
  ...TEXT_RULES,
  ...HELPER_RULES,
  ...CALL_RULES,
  ...STATEMENT_RULES,
  ...DDL_RULES,
};

/** SQLite itself refuses an expression that is 1,000 deep. */
const MAX_DEPTH = 1000;
const MAX_NODES = 1_000_000;

/**
 * A tree with SQLite's text in place of PostgreSQL's. It still has `$n` and double quotes, so that the core can write
 * and check it. `hasFunctions` says whether it will run where ours are registered.
 */
export function translate(root: Node, hasFunctions: boolean): Node {
  const uses = holdsJoin(root) ? joinUsesIn(root).uses : undefined;
  return new Translation({ uses, hasFunctions, depth: 0, nodes: 0 }, {}).of(root);
}

interface Whole {
  readonly uses: ReturnType<typeof joinUsesIn>['uses'] | undefined;
  readonly hasFunctions: boolean;
  depth: number;
  nodes: number;
}

class Translation implements Translator {
  constructor(
    private readonly whole: Whole,
    readonly place: Place,
  ) {}

  of(fragment: Fragment): Node {
    const { whole } = this;
    const node = requireNode(fragment, 'A part');
    if (isAbsent(node) || (whole.uses && isDropped(node, whole.uses))) return node;
    if (++whole.depth > MAX_DEPTH || ++whole.nodes > MAX_NODES) {
      const problem = 'it nests over 1,000 deep, or has over a million parts. Combine parts with join(), or split it.';
      throw refusal('QUERY_TOO_LARGE', 'Compiling the query for SQLite', problem);
    }
    const translated = this.byMeaning(node);
    whole.depth--;
    return translated;
  }

  beside(fragment: Fragment, type: ExpressionType | undefined): Node {
    const node = requireNode(fragment, 'An operand');
    const own = typeIn(node);
    if (type === undefined) return this.of(node);
    const given = own ? undefined : valueIn(node);
    if (given) return this.value(store(given.value, type));
    const translated = this.of(node);
    requireAlike([own], [type]);
    return translated;
  }

  inside(node: Node): Node {
    const { children } = node;
    if (children === undefined)
      return this.place.isInline ? branch(node.form, [this.value(storedOf(node.value))]) : node;
    const translated = children.map((child) => this.of(child));
    return translated.some((child, index) => child !== children[index]) ? withChildren(node, translated) : node;
  }

  value(stored: Stored): Node {
    return this.place.isInline ? branch(form('atom', literalOf(stored))) : parameter(new Converted(stored));
  }

  call(name: keyof typeof FUNCTIONS, what: string, ...args: readonly Fragment[]): Fragment {
    if (this.whole.hasFunctions && !this.place.isInline) return sql`${sql.raw(`sqlweave_${name}`)}(${join(args)})`;
    const remedy = this.place.isInline
      ? 'It needs a function of ours, which other programs that open the file would lack. Use a template.'
      : 'It needs a function that database() registers. Run it there, or use a template.';
    throw unsupported(what, remedy);
  }

  at(place: Place): Translator {
    return new Translation(this.whole, { ...this.place, ...place });
  }

  private byMeaning(node: Node): Node {
    const { meaning, type } = node.form;
    if (!('meaning' in node.form))
      throw unsupported(
        'A fragment from an older copy of sqlweave',
        "It has only PostgreSQL's text. Upgrade that copy.",
      );
    if (meaning?.[0] === 'postgres') throw unsupported(meaning[1] ?? excerpt(write(node).text, 20));
    const rule = meaning && (RULES[meaning[0]] as (node: Node, meaning: Meaning, to: Translator) => Fragment);
    const translated = rule ? requireNode(rule(node, meaning, this), 'A rule') : this.inside(node);
    if (type) storageOf(type);
    return translated;
  }
}
