import type { Dice } from './dice.js';
import { VALUES, type Type } from './tables.js';

/** An expression that may be used as it is: a column, or a key of `GROUP BY`. */
export interface Term {
  readonly text: string;
  readonly type: Type;
}

export interface Scope {
  readonly terms: readonly Term[];
  /** Names that stand for a whole row. */
  readonly rows?: readonly string[];
  /** Where aggregates are allowed, what they see. */
  readonly ungrouped?: Scope;
  readonly hasWindows?: boolean;
  /** A query of one column, which may refer to this scope. */
  subquery(type: Type, scope: Scope, isScalar: boolean): string;
}

// In a form, <type> is an expression of that type, <T> one of the type that is wanted, and <U> one of any one type.

const FOR_ANY = [
  'coalesce(<T>, <T>)',
  'coalesce(<T>, <T>, <T>)',
  'nullif(<T>, <T>)',
  'greatest(<T>, <T>)',
  'least(<T>, <T>)',
  'case when <bool> then <T> end',
  'case when <bool> then <T> else <T> end',
  'case when <bool> then <T> when <bool> then <T> else <T> end',
  'case <int> when <int> then <T> else <T> end',
];

const forms = (text: string): string[] => text.split(/\s*;\s*/);

const FORMS: Record<Type, readonly string[]> = {
  int: forms(`<int> + <int>; <int> * <int>; - <int>; abs(<int>); length(<text>); odd(<int>); <bool>::int;
    <int[]>[<int>]; cardinality(<int[]>); array_length(<int[]>, 1); lower(<int4range>); upper(<int4range>);
    num_nulls(<U>); strpos(<text>, <text>); <int>::bigint::int; sign(extract(month from <timestamptz>))::int;
    case when jsonb_typeof(<jsonb>) = 'x' then 0 else <int> end; array_position(<int[]>, <int>)`),
  text: forms(`<text> || <text>; <text> || <int>; lower(<text>); concat(<U>, <text>); concat_ws(<text>, <U>); <U>::text;
    format(<text>, <U>); <jsonb> ->> <text>; <jsonb> #>> '{}'; jsonb_typeof(<jsonb>); substring(<text> from <text>);
    substring(<text> from 1 for 2); split_part(<text>, <text>, 2); trim(<text>); replace(<text>, <text>, <text>);
    to_char(<timestamptz>, 'YYYY'); <timestamptz>::time::text; array_to_string(<int[]>, <text>); quote_nullable(<text>);
    extract(year from <timestamptz>)::text; row(<U>, <int>)::text; (regexp_match(<text>, 'a'))[1]`),
  bool: forms(`<U> = <U>; <int> < <int>; <int> <> <int>; <U> is null; <U> is not null; <U> is not null; not <bool>;
    <bool> and <bool>; <bool> and <bool>; <bool> or <bool>; <bool> or <bool>; not (<bool> or <bool>); not (<bool> and <bool>);
    <bool> is true; <bool> is not true; <bool> is false; <bool> is not false; <bool> is unknown; <bool> is not unknown;
    <U> is distinct from <U>; <U> is not distinct from <U>; <int> in (<int>, <int>); <int> not in (<int>, <int>);
    <int> between <int> and <int>; <int> not between <int> and <int>; <int> between symmetric <int> and <int>;
    <int> = any(<int[]>); <int> <> all(<int[]>); not (<int> = any(<int[]>)); not (<int> <> all(<int[]>));
    <text> like <text>; <text> not ilike <text>; <text> similar to <text>; <jsonb> ? <text>; <jsonb> @> <jsonb>;
    <int[]> && <int[]>; <int4range> @> <int>; (<int>, <text>) = (<int>, <text>); (<int>, <int>) < (<int>, <int>);
    (<int>, <int>) <> (<int>, <int>); (<int>, <text>) is not null; (<int>, <int>) not in ((1, 2), (<int>, 0))`),
  jsonb: forms(`to_jsonb(<U>); <jsonb> -> <text>; <jsonb>['k']; <jsonb> || <jsonb>; jsonb_build_object('k', <U>);
    jsonb_build_array(<U>); jsonb_strip_nulls(<jsonb>); jsonb_path_query_first(<jsonb>, '$.k')`),
  'int[]': forms(`array[<int>, <int>]; <int[]> || <int[]>; <int[]> || <int>; array_append(<int[]>, <int>);
    array_remove(<int[]>, <int>); <int[]>[<int>:<int>]`),
  timestamptz: forms(`now(); current_timestamp; <timestamptz> + interval '1 day'; date_trunc('day', <timestamptz>);
    <timestamptz>::date::timestamptz; <timestamptz> at time zone 'UTC' at time zone 'UTC'`),
  int4range: forms('<int4range> * <int4range>; int4range(<int>, null)'),
};

const AGGREGATES: Partial<Record<Type, readonly string[]>> = {
  int: forms('count(*); count(<U>); sum(<int>); min(<int>); max(<int>); avg(<int>); stddev(<int>); var_pop(<int>)'),
  text: forms('max(<text>); string_agg(<text>, <text>)'),
  bool: forms('bool_and(<bool>); bool_or(<bool>)'),
  jsonb: forms("jsonb_agg(<U>); jsonb_object_agg('k', <U>)"),
  'int[]': ['array_agg(<int>)'],
  timestamptz: ['min(<timestamptz>)'],
};

const WINDOW_FUNCTIONS = forms(`lag(<T>); lead(<T>, 1, <T>); lag(<T>, <int>, <T>); first_value(<T>); last_value(<T>);
  nth_value(<T>, 2)`);
const RANKS = forms('row_number(); rank(); ntile(nullif(abs(<int>), 0))');
const WINDOWS =
  forms(`; ; order by <int>; partition by <U>; order by <int> desc rows between 2 preceding and 1 preceding;
  order by <int> rows between current row and 1 following exclude current row; rows unbounded preceding`);

const TYPES: readonly Type[] = ['int', 'int', 'int', 'text', 'text', ...(Object.keys(VALUES) as Type[])];

export class Expressions {
  constructor(private readonly dice: Dice) {}

  anyType(): Type {
    return this.dice.pick(TYPES);
  }

  of(type: Type, scope: Scope, depth: number): string {
    const { dice } = this;
    if (scope.ungrouped && type in AGGREGATES && dice.chance(30))
      return `${this.aggregate(type, scope.ungrouped, Math.min(depth, 1))}::${type}`;
    if (depth <= 0 || dice.chance(15)) return this.leaf(type, scope);
    if (scope.hasWindows && dice.chance(15)) return this.window(type, scope, depth - 1);
    if (dice.chance(10)) return this.subquery(type, scope);
    if (dice.chance(15)) return this.guarded(type, scope, depth - 1);
    if (scope.rows?.length && (type === 'bool' || type === 'jsonb') && dice.chance(12))
      return dice
        .pick(type === 'bool' ? ['(# is null)', '(# is not null)'] : ['to_jsonb(#)', 'to_jsonb(#.*)'])
        .replace('#', dice.pick(scope.rows));
    const choices = dice.chance(type === 'bool' ? 10 : 35) ? FOR_ANY : FORMS[type];
    return `(${this.fill(dice.pick(choices), type, scope, depth - 1)})`;
  }

  /** It is mostly about one or two terms, so that what it proves of them is put to the test. */
  condition(scope: Scope): string {
    const { dice } = this;
    if (scope.terms.length === 0 || dice.chance(30)) return this.of('bool', scope, 2);
    const focus = dice.several(1, 2, () => dice.pick(scope.terms));
    return this.about(focus, scope, 2);
  }

  private about(focus: readonly Term[], scope: Scope, depth: number): string {
    const { dice } = this;
    const { text, type } = dice.pick(focus);
    const part = (): string => this.about(focus, scope, depth - 1);
    if (depth > 0 && dice.chance(45))
      return dice.oneOf(
        () => `(${part()} ${dice.pick(['and', 'or'])} ${part()})`,
        () => `(not ${part()})`,
        () => `(${part()} is ${dice.pick(['', 'not'])} ${dice.pick(['true', 'false', 'unknown', 'null'])})`,
      );
    const near = { ...scope, terms: focus };
    return dice.oneOf(
      () => `(${text} is ${dice.pick(['', 'not'])} null)`,
      () => `(${text} ${dice.pick(['=', '<>', '>='])} ${this.leaf(type, scope)})`,
      () => `(${this.of(type, near, 1)} is not null)`,
      () => this.of('bool', near, 1),
    );
  }

  private guarded(type: Type, scope: Scope, depth: number): string {
    const { dice } = this;
    const subject = { text: this.leaf(type, scope), type };
    const near = { ...scope, terms: dice.chance(70) ? [subject] : scope.terms };
    const results = [
      scope.hasWindows && dice.chance(40) ? `(${this.neighbour(type, near)})` : this.of(type, near, depth),
      this.constant(type),
    ];
    if (dice.chance(50)) results.reverse();
    return `(case when ${this.about([subject], scope, 1)} then ${results.join(' else ')} end)`;
  }

  /** A value of another row, of which a condition on this one says nothing. */
  private neighbour(type: Type, scope: Scope): string {
    const form = this.dice.pick(['lag(<T>, 1, <T>)', 'lead(<T>, 1, <T>)', 'first_value(<T>)', 'last_value(<T>)']);
    return this.fill(`${form} over ()`, type, scope, 0);
  }

  private leaf(type: Type, { terms }: Scope): string {
    const { dice } = this;
    const fitting = terms.filter((term) => term.type === type);
    if (fitting.length > 0 && dice.chance(88)) return dice.pick(fitting).text;
    return dice.chance(12) ? `(null::${type})` : this.constant(type);
  }

  private constant(type: Type): string {
    return `(${this.dice.pick(VALUES[type])}::${type})`;
  }

  private aggregate(type: Type, scope: Scope, depth: number): string {
    const filter = this.dice.chance(20) ? ' filter (where <bool>)' : '';
    return this.fill(this.dice.pick(AGGREGATES[type] ?? []) + filter, type, scope, depth);
  }

  private window(type: Type, around: Scope, depth: number): string {
    const { dice } = this;
    const scope = { ...around, hasWindows: false };
    const call =
      type in AGGREGATES && dice.chance(40)
        ? this.aggregate(type, scope, depth)
        : this.fill(dice.pick(type === 'int' && dice.chance(25) ? RANKS : WINDOW_FUNCTIONS), type, scope, depth);
    return `((${call} over (${this.fill(dice.pick(WINDOWS), type, scope, 0)}))::${type})`;
  }

  private subquery(type: Type, scope: Scope): string {
    const { dice } = this;
    if (type === 'int[]' && dice.chance(50)) return `(array(${scope.subquery('int', scope, false)}))`;
    if (type !== 'bool' || dice.chance(20)) return `(${scope.subquery(type, scope, true)})`;
    const test = dice.chance(25)
      ? dice.pick(['exists', 'not exists'])
      : `${this.leaf('int', scope)} ${dice.pick(['in', 'not in', '> any', '>= all'])}`;
    return `(${test} (${scope.subquery('int', scope, false)}))`;
  }

  private fill(form: string, wanted: Type, scope: Scope, depth: number): string {
    const other = this.anyType();
    return form.replaceAll(/<(\w[\w[\]]*)>/g, (_, name: string) => {
      const text = this.of(name === 'T' ? wanted : name === 'U' ? other : (name as Type), scope, depth);
      return /^[\w.]+$|^\(.*\)$/.test(text) ? text : `(${text})`;
    });
  }
}
