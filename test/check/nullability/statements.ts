import type { Dice } from './dice.js';
import { Expressions, type Scope, type Term } from './expressions.js';
import { TABLES, VALUES, type Column, type Relation, type Type } from './tables.js';

export interface Query {
  readonly text: string;
  readonly columns: readonly Column[];
}

/** What a query may refer to, and how many more may be nested in it. */
interface Context {
  readonly relations: readonly Relation[];
  readonly outer: readonly Term[];
  readonly depth: number;
}

/** A part of `FROM`. Its `columns` are those of `*`, and its `ranges` have names. */
interface Source extends Query {
  readonly ranges: readonly Relation[];
}

const JOINS = ['join', 'left join', 'left join', 'right join', 'full join'];

const isUnique = ({ name }: Column, all: readonly Column[]): boolean =>
  all.filter((other) => other.name === name).length === 1;

function qualified(ranges: readonly Relation[]): Term[] {
  return ranges.flatMap((range) => range.columns.map(({ name, type }) => ({ text: `${range.name}.${name}`, type })));
}

function termsOf({ columns, ranges }: Omit<Source, 'text'>): Term[] {
  const bare = columns.filter((column) => isUnique(column, columns));
  return [...qualified(ranges), ...bare.map(({ name, type }) => ({ text: name, type }))];
}

/** Makes random statements that are nearly always valid. */
export class Statements {
  private readonly expressions: Expressions;
  private readonly relations: Relation[] = [...TABLES];

  constructor(private readonly dice: Dice) {
    this.expressions = new Expressions(dice);
  }

  /** Later statements may use it, if `create` succeeds. */
  async addView(create: (text: string) => Promise<boolean>): Promise<void> {
    const { text, columns } = this.query({ relations: this.relations, outer: [], depth: 0 });
    const name = this.dice.name('view');
    if (await create(`create view ${name} as ${text}`)) this.relations.push({ name, columns });
  }

  statement(): string {
    const { dice } = this;
    const context = { relations: this.relations, outer: [], depth: dice.pick([-1, 0, 0, 1, 1, 2]) };
    if (dice.chance(85)) return this.query(context).text;
    const { text, columns } = this.write(context);
    if (dice.chance(50)) return text;
    const relations = [...TABLES, ...TABLES.map(() => ({ name: 'written', columns }))];
    return `with written as (${text}) ${this.select({ ...context, relations }).text}`;
  }

  private query(context: Context, types?: readonly Type[]): Query {
    const { dice } = this;
    const inner = { ...context, depth: context.depth - 1 };
    if (dice.chance(7)) return this.values(inner, types);
    if (context.depth <= 0 || dice.chance(65)) return this.select(context, types);
    if (dice.chance(50)) return this.withCte(inner, types);
    const left = this.query(inner, types);
    const right = this.query(
      inner,
      left.columns.map(({ type }) => type),
    );
    const operation = dice.pick(['union', 'union all', 'intersect', 'except']);
    return { text: `(${left.text}) ${operation} (${right.text})`, columns: left.columns };
  }

  private values(context: Context, types: readonly Type[] = this.someTypes()): Query {
    const scope = this.scope(context, []);
    const row = (): string => `(${types.map((type) => this.expressions.of(type, scope, 1)).join(', ')})`;
    return {
      text: `values ${this.dice.several(1, 3, row).join(', ')}`,
      columns: types.map((type, index) => ({ name: `column${index + 1}`, type })),
    };
  }

  private withCte(context: Context, types: readonly Type[] | undefined): Query {
    const { dice } = this;
    const name = dice.name('cte');
    const isRecursive = dice.chance(40);
    const body = isRecursive ? this.recursion(name, context) : this.query(context);
    const relations = [...TABLES, ...TABLES.map(() => ({ name, columns: body.columns }))];
    const { text, columns } = this.select({ ...context, relations }, types);
    const head = `${isRecursive ? 'recursive ' : ''}${name}(${body.columns.map((column) => column.name).join(', ')})`;
    return { text: `with ${head} as (${body.text}) ${text}`, columns };
  }

  /** Its columns are mostly of one type, so that a NULL can move from one to another in each round. */
  private recursion(name: string, context: Context): Query {
    const { dice, expressions } = this;
    const types = dice.several(2, 4, () => (dice.chance(80) ? 'int' : expressions.anyType()));
    const columns = types.map((type) => ({ name: dice.name('x'), type }));
    const [round, previous, other] = [dice.name('round'), dice.name('t'), this.relation(TABLES)];
    const scope = this.scope(context, qualified([{ name: previous, columns }, ...other.ranges]));
    const start = types.map((type) => `${dice.chance(15) ? 'null' : dice.pick(VALUES[type])}::${type}`);
    const next = types.map((type) => expressions.of(type, scope, dice.below(2)));
    const join = `${dice.pick(['join', 'left join'])} ${other.text} on ${expressions.condition(scope)}`;
    return {
      text: `select ${start.join(', ')}, 0 union select ${next.join(', ')}, ${previous}.${round} + 1
        from ${name} ${previous} ${join} where ${previous}.${round} < 3`,
      columns: [...columns, { name: round, type: 'int' }],
    };
  }

  private select(context: Context, types?: readonly Type[]): Query {
    const { dice, expressions } = this;
    const source = dice.chance(6) ? undefined : this.from(context, dice.pick([0, 0, 1, 1, 1, 2]));
    const own = source ? termsOf(source) : [];
    const plain = { ...this.scope(context, own), rows: source?.ranges.map(({ name }) => name) ?? [] };
    const where = dice.chance(40) ? ` where ${expressions.condition(plain)}` : '';
    const tail = `${source ? ` from ${source.text}` : ''}${where}`;
    if (source && dice.chance(28)) return this.grouped(context, own, tail, types);
    const star = source && !types && dice.chance(25) ? this.star(source) : undefined;
    const list = star ?? this.list({ ...plain, hasWindows: true }, types);
    return { text: `select ${dice.chance(8) ? 'distinct ' : ''}${list.text}${tail}`, columns: list.columns };
  }

  private star({ columns, ranges }: Source): Query {
    const range = this.dice.pick(ranges);
    return columns.every((column) => isUnique(column, columns))
      ? { text: '*', columns }
      : { text: `${range.name}.*`, columns: range.columns };
  }

  private list(scope: Scope, types?: readonly Type[]): Query {
    const { dice, expressions } = this;
    const someType = (): Type =>
      scope.terms.length > 0 && dice.chance(70) ? dice.pick(scope.terms).type : expressions.anyType();
    const columns = (types ?? dice.several(3, 7, someType)).map((type) => ({ name: dice.name('x'), type }));
    const items = columns.map(({ name, type }) => {
      const isSet = scope.hasWindows && type === 'int' && dice.chance(3);
      const text = isSet
        ? dice.pick(['generate_series(1, 0)', 'generate_series(1, 2)', "unnest('{1,2,3}'::int[])"])
        : expressions.of(type, scope, dice.pick([0, 0, 1, 1, 2]));
      return `${text} as ${name}`;
    });
    return { text: items.join(', '), columns };
  }

  private grouped(context: Context, own: readonly Term[], tail: string, types: readonly Type[] | undefined): Query {
    const { dice, expressions } = this;
    const ungrouped = this.scope({ ...context, outer: [] }, own);
    const near = dice.several(1, 3, () => dice.pick(own));
    const keys: Term[] = [];
    const key = (): string => {
      const term = dice.pick(near);
      const { type } = term;
      const text = dice.chance(60)
        ? term.text
        : dice.oneOf(
            () => `coalesce(${term.text}, ${dice.pick(VALUES[type])})`,
            () => (type === 'int' && dice.chance(50) ? `(${term.text} + 1)` : `(${term.text}::${type})`),
          );
      // The server drops a cast that changes nothing.
      keys.push({ text, type }, ...(text.endsWith(`::${type})`) ? [term] : []));
      return text;
    };
    const some = (least: number): string => dice.several(least, 2, key).join(', ');
    const element = (): string =>
      dice.oneOf(
        key,
        key,
        () => `rollup(${some(1)})`,
        () => `cube(${key()}, (${some(1)}))`,
        () => `grouping sets (${dice.several(1, 3, () => `(${some(0)})`).join(', ')})`,
      );
    const elements = dice.several(0, 2, element);
    // A subquery may use a key only if it is a column.
    const scope = {
      ...this.scope(context, keys),
      ungrouped,
      subquery: (type: Type, _: Scope, isScalar: boolean) => this.subquery(context, type, context.outer, isScalar),
    };
    const having = dice.chance(35) ? ` having ${expressions.condition(scope)}` : '';
    const { text, columns } = this.list({ ...scope, hasWindows: true }, types);
    return {
      text: `select ${text}${tail}${elements.length > 0 ? ` group by ${elements.join(', ')}` : ''}${having}`,
      columns,
    };
  }

  private from(context: Context, joins: number): Source {
    const { dice } = this;
    if (joins === 0) return this.item(context, false);
    const onLeft = dice.chance(75) ? joins - 1 : 0;
    const left = this.from(context, onLeft);
    const kind = dice.chance(10) ? 'cross join' : dice.pick(JOINS);
    const isLateral = !/right|full/.test(kind) && dice.chance(30);
    const right =
      onLeft < joins - 1
        ? this.from(context, joins - 1)
        : this.item(isLateral ? { ...context, outer: qualified(left.ranges) } : context, isLateral);
    const joined = this.join(context, kind, left, right);
    const isNamed = dice.chance(10) && joined.columns.every((column) => isUnique(column, joined.columns));
    return isNamed ? this.named({ ...joined, text: `(${joined.text})` }) : { ...joined, text: `(${joined.text})` };
  }

  private join(context: Context, kind: string, left: Source, right: Source): Source {
    const { dice } = this;
    const [ranges, all] = [
      [...left.ranges, ...right.ranges],
      [...left.columns, ...right.columns],
    ];
    if (kind === 'cross join') return { text: `${left.text} ${kind} ${right.text}`, ranges, columns: all };
    const common = left.columns.filter(({ name }) => right.columns.some((column) => column.name === name));
    const canMerge =
      common.length > 0 &&
      common.every((column) => {
        const namesakes = all.filter(({ name }) => name === column.name);
        return namesakes.length === 2 && namesakes.every(({ type }) => type === column.type);
      });
    if (canMerge && dice.chance(50)) {
      const isNatural = dice.chance(35);
      const merged = isNatural ? common : [dice.pick(common)];
      const columns = [...merged, ...all.filter(({ name }) => !merged.some((column) => column.name === name))];
      const text = isNatural
        ? `${left.text} natural ${kind} ${right.text}`
        : `${left.text} ${kind} ${right.text} using (${merged[0]?.name})`;
      return { text, ranges, columns };
    }
    const number = (side: Source): string =>
      dice.pick(qualified(side.ranges).filter(({ type }) => type === 'int'))?.text ?? '1';
    const equal = `${number(left)} = ${number(right)}`;
    const other = (): string => this.expressions.condition(this.scope(context, qualified(ranges)));
    // A full join must have an equality.
    const on = dice.pick([
      () => equal,
      () => `${equal} and ${other()}`,
      () => 'true',
      ...(kind === 'full join' ? [] : [other]),
    ]);
    return { text: `${left.text} ${kind} ${right.text} on ${on()}`, ranges, columns: all };
  }

  private item(context: Context, isLateral: boolean): Source {
    const { dice } = this;
    if (dice.chance(isLateral ? 30 : 6)) return this.setFunction(context);
    if (!isLateral && (context.depth <= 0 || dice.chance(60)))
      return this.relation(dice.chance(50) ? TABLES : context.relations);
    const { text, columns } = this.query({ ...context, depth: context.depth - 1 });
    return this.named({ text: `${isLateral ? 'lateral ' : ''}(${text})`, columns });
  }

  private relation(relations: readonly Relation[]): Source {
    const { name, columns } = this.dice.pick(relations);
    return this.named({ text: name, columns });
  }

  private setFunction(context: Context): Source {
    const { dice } = this;
    const of = (type: Type): string => this.expressions.of(type, this.scope(context, []), 0);
    const [call, ...types] = dice.oneOf<[string, ...Type[]]>(
      () => [`generate_series(1, least(${of('int')}, 2))`, 'int'],
      () => [`unnest(${of('int[]')})`, 'int'],
      () => [`unnest(${of('int[]')}, array['a'])`, 'int', 'text'],
      () => [`rows from (generate_series(1, 2), generate_subscripts(${of('int[]')}, 1))`, 'int', 'int'],
      () => [`regexp_split_to_table(${of('text')}, ',')`, 'text'],
      () => [`jsonb_each_text(jsonb_build_object('k', ${of('int')}))`, 'text', 'text'],
      () => [`jsonb_array_elements(jsonb_build_array(${of('int')}))`, 'jsonb'],
      () => [`odd(${of('int')})`, 'int'],
    );
    const columns = types.map((type) => ({ name: '', type }));
    return this.named({ text: `${call}${dice.chance(30) ? ' with ordinality' : ''}`, columns }, true);
  }

  private named({ text, columns: old }: Query, isRenamed = this.dice.chance(10)): Source {
    const name = this.dice.name('t');
    const columns = isRenamed ? old.map(({ type }) => ({ name: this.dice.name('x'), type })) : old;
    const names = isRenamed ? `(${columns.map((column) => column.name).join(', ')})` : '';
    return { text: `${text} ${name}${names}`, columns, ranges: [{ name, columns }] };
  }

  private write(context: Context): Query {
    const { dice, expressions } = this;
    const table = dice.pick(TABLES);
    const target = { name: dice.name('t'), columns: table.columns };
    const kind = dice.pick(['insert', 'update', 'update', 'delete']);
    const other = kind !== 'insert' && dice.chance(50) ? this.from(context, dice.below(2)) : undefined;
    const scope = this.scope(context, qualified([target, ...(other?.ranges ?? [])]));
    const written = table.columns.filter(
      ({ isRequired }, index) => dice.chance(40) || (kind === 'insert' ? isRequired : index === 1),
    );
    const values = written.map(({ type, isRequired }) => {
      const value = expressions.of(type, kind === 'insert' ? this.scope(context, []) : scope, 1);
      return isRequired ? `coalesce(${value}, ${dice.pick(VALUES[type])})` : value;
    });
    const [names, where] = [written.map(({ name }) => name).join(', '), `where ${expressions.condition(scope)}`];
    const subject = `${table.name} as ${target.name}`;
    const start = {
      insert: `insert into ${subject} (${names}) values (${values.join(', ')})`,
      update: `update ${subject} set (${names}) = row(${values.join(', ')}) ${other ? `from ${other.text}` : ''} ${where}`,
      delete: `delete from ${subject} ${other ? `using ${other.text}` : ''} ${where}`,
    }[kind];
    const columns = dice.chance(50) ? table.columns : undefined;
    const list = columns ? { text: `${target.name}.*`, columns } : this.list(scope, this.someTypes());
    return { text: `${start} returning ${list.text}`, columns: list.columns };
  }

  private someTypes(): Type[] {
    return this.dice.several(2, 4, () => this.expressions.anyType());
  }

  private scope(context: Context, own: readonly Term[]): Scope {
    return {
      terms: [...own, ...context.outer],
      // A bare name might mean another column in there.
      subquery: (type, { terms }, isScalar) =>
        this.subquery(
          context,
          type,
          terms.filter(({ text }) => /^\w+\.\w+$/.test(text)),
          isScalar,
        ),
    };
  }

  private subquery({ relations, depth }: Context, type: Type, outer: readonly Term[], isScalar: boolean): string {
    if (depth < 0) return `select ${this.dice.pick(VALUES[type])}::${type}${this.dice.pick(['', ' from a limit 1'])}`;
    return `${this.query({ relations, outer, depth: depth - 1 }, [type]).text}${isScalar ? ' limit 1' : ''}`;
  }
}
