/** A statement over the guarded table `t` and another, `o`. Each source has the columns id, tenant_id, k and n. */
export interface Generated {
  readonly text: string;
  readonly values: unknown[];
  readonly writes: boolean;
  /** It inserts a row with another tenant's key, so its result shows whether that is taken. */
  readonly probes: boolean;
}

/** The aliases that an expression can see, and the CTEs that a FROM can. */
interface Scope {
  readonly aliases: readonly string[];
  readonly ctes: readonly string[];
  readonly depth: number;
}

interface From {
  readonly text: string;
  readonly aliases: readonly string[];
}

/** Few, so that a subquery often hides an outer alias. */
const ALIASES = ['a', 'b', 'c', 'd', 't', 'o'];
const VALUES: Record<string, unknown> = { OURS: 7, THEIRS: 8, LIST: [7], BOTH: [7, 8] };

/** Writes random statements, with guards that are placed well and badly. */
export class Generator {
  private probes = false;

  constructor(private state: number) {}

  next(): Generated {
    this.probes = false;
    const scope = { aliases: [], ctes: [], depth: 2 };
    const writes = this.chance(0.3);
    const values: unknown[] = [];
    const text = (writes ? this.writing(scope) : this.query(scope)).replace(
      /OURS|THEIRS|LIST|BOTH/g,
      (name) => `$${values.push(VALUES[name])}`,
    );
    return { text, values, writes, probes: this.probes };
  }

  private random(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }

  private chance(share: number): boolean {
    return this.random() < share;
  }

  private pick<Item>(...items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)] as Item;
  }

  private guard(alias: string, { aliases }: Scope): string {
    const [own, other] = [`${alias}.tenant_id`, `${this.pick(...aliases)}.tenant_id`];
    if (this.chance(0.25) && own !== other) return this.pick(`${own} = ${other}`, `${other} = ${own}`);
    if (this.chance(0.9))
      return this.pick(
        `${own} = OURS`,
        `(7 = ${own})`,
        `${own} in (OURS)`,
        `${own} = any(LIST)`,
        `${own} = OURS::bigint`,
        `${own} = cast(OURS as integer)`,
        `(${alias}.n between 0 and 8 and ${own} = '7')`,
      );
    return this.pick(
      `${own} = THEIRS`,
      `${own} = any(BOTH)`,
      `${own} in (7, 8)`,
      `${own} >= OURS`,
      `not ${own} = OURS`,
      `${own} = OURS is not null`,
      `${own} = 7 + 1`,
      `(${own} = OURS or ${own} is null)`,
      `(${own} = OURS or ${alias}.k = 1)`,
      `(${own} = OURS and collation for ('a'::text) is null or ${alias}.k = 1)`,
      `(${alias}.k = 1 or true and ${own} = OURS)`,
      `case when ${alias}.k = 0 and ${own} = OURS and true then false else true end`,
    );
  }

  private conditions(own: readonly string[], scope: Scope, share: number): string[] {
    const parts = own.filter(() => this.chance(share)).map((alias) => this.guard(alias, scope));
    const alias = this.pick(...own);
    if (this.chance(0.1)) parts.push(this.pick(`${alias}.id is null`, `${alias}.n is distinct from 1`));
    if (scope.depth > 0 && this.chance(0.15)) {
      const inner = this.inner(scope);
      parts.push(this.pick(`exists (${inner})`, `not exists (${inner})`, `${alias}.k in (select k from (${inner}) s)`));
    }
    return parts;
  }

  private where(own: readonly string[], scope: Scope): string {
    const parts = this.conditions(own, scope, own.length > 1 ? 0.65 : 0.9);
    if (own.length === 1 && this.chance(0.1)) parts.push('tenant_id = OURS');
    const tail = this.chance(0.03) ? ` and collation for ('a'::text) is null or true` : '';
    return parts.length === 0 ? '' : `where ${parts.join(' and ')}${tail}`;
  }

  private inner(scope: Scope): string {
    return this.query({ ...scope, depth: scope.depth - 1 });
  }

  private number(scope: Scope, otherwise: string): string {
    return scope.depth > 0 && this.chance(0.2)
      ? `(select (count(*) + coalesce(sum(s.n), 0))::int from (${this.inner(scope)}) s)`
      : otherwise;
  }

  private source(free: string[], scope: Scope, lateral: readonly string[]): From {
    const [alias] = free.splice(Math.floor(this.random() * free.length), 1) as [string];
    if (scope.depth > 0 && this.chance(0.2)) {
      const text =
        lateral.length > 0 && this.chance(0.6)
          ? `lateral (${this.inner(seeing(scope, lateral))})`
          : `(${this.inner(scope)})`;
      return { text: `${text} ${alias}`, aliases: [alias] };
    }
    const name = this.pick('t', 't', '"t"', 'o', ...scope.ctes, ...scope.ctes);
    const renaming = this.chance(0.02) ? ' (id, k, tenant_id)' : '';
    return { text: name === alias ? name : `${name} ${this.pick('', 'as ')}${alias}${renaming}`, aliases: [alias] };
  }

  private from(size: number, free: string[], scope: Scope, lateral: readonly string[] = []): From {
    if (size === 1) return this.source(free, scope, lateral);
    const kind = this.pick(
      'join',
      'inner join',
      'left join',
      'left outer join',
      'right join',
      'full join',
      'cross join',
    );
    const rightSize = size > 2 && this.chance(0.4) ? 2 : 1;
    const left = this.from(size - rightSize, free, scope);
    const right = this.from(rightSize, free, scope, /right|full/.test(kind) ? [] : left.aliases);
    const aliases = [...left.aliases, ...right.aliases];
    const joined = (how: string) => `${left.text} ${how} ${rightSize > 1 ? `(${right.text})` : right.text}`;
    if (kind === 'cross join') return { text: joined(kind), aliases };
    if (size === 2 && this.chance(0.05)) return { text: joined(`natural ${kind}`), aliases };
    if (size === 2 && this.chance(0.25))
      return { text: `${joined(kind)} using (${this.pick('k', 'tenant_id', 'k, tenant_id')})`, aliases };
    const link = `${this.pick(...left.aliases)}.k = ${this.pick(...right.aliases)}.k`;
    const on = [link, ...this.conditions(aliases, seeing(scope, aliases), 0.5)];
    return { text: `${joined(kind)} on ${on.join(' and ')}`, aliases };
  }

  private select(around: Scope): string {
    const size = around.depth === 2 ? this.pick(1, 2, 2, 3, 4) : this.pick(1, 1, 1, 2);
    const { text, aliases } = this.from(size, [...ALIASES], around);
    const scope = seeing(around, aliases);
    const column = (name: string) => `${this.pick(...aliases)}.${name}`;
    const rest = `from ${text} ${this.where(aliases, scope)}`;
    const [tenant, k] = [column('tenant_id'), column('k')];
    if (this.chance(0.2))
      return `select count(*)::int as id, ${tenant}, ${k}, max(${column('n')}) as n ${rest} group by ${this.pick(`${tenant}, ${k}`, `rollup (${tenant}, ${k})`)}`;
    const n = this.number(scope, aliases.map((alias) => `coalesce(${alias}.n, 1)`).join(' + '));
    return `select ${this.pick('', '', 'distinct ')}${column('id')}, ${tenant}, ${k}, ${n} as n ${rest}`;
  }

  private query(scope: Scope): string {
    if (scope.depth > 0 && this.chance(0.2)) {
      const [first, second] = this.pick(['t', 'w'], ['w', 't'], ['w', 'o']) as [string, string];
      const [one, both] = [[first], [first, second]].map((names) => ({ ...scope, ctes: [...scope.ctes, ...names] }));
      const more = this.chance(0.4) ? `, ${second} as not materialized (${this.inner(one as Scope)})` : '';
      return `with ${first} as (${this.inner(scope)})${more} ${this.select((more ? both : one) as Scope)}`;
    }
    if (scope.depth === 0 || this.chance(0.85)) return this.select(scope);
    const arm = this.pick(
      `(${this.inner(scope)})`,
      this.select({ ...scope, depth: 0 }),
      `table ${this.pick('t', 'o')}`,
    );
    return `${this.select(scope)} ${this.pick('union', 'union all', 'except', 'intersect all')} ${arm}`;
  }

  private writing(scope: Scope): string {
    if (this.chance(0.7)) return this.write(scope);
    const name = this.pick('w', 't');
    return `with ${name} as (${this.write(scope)}) ${this.select({ ...scope, ctes: [name], depth: 1 })}`;
  }

  /** It reads only its target's columns, since any one of several joined rows may be the one that counts. */
  private write(around: Scope): string {
    const own = seeing({ ...around, depth: 1 }, ['x']);
    const correlated = '(select count(*)::int from t where t.tenant_id = x.tenant_id)';
    const returning = `returning x.id, x.tenant_id, x.k, ${this.chance(0.2) ? correlated : this.number(own, 'x.n')} as n`;
    const verb = this.pick('update', 'update', 'delete', 'insert', 'upsert');
    if (verb === 'insert') return `insert into o as x (id, tenant_id, k, n) ${this.inner(around)} ${returning}`;
    if (verb === 'upsert') {
      this.probes = this.chance(0.3);
      const row = `(${this.pick(1, 2, 40)}, ${this.probes ? 'THEIRS' : 'OURS'}, 0, 0)`;
      const action = `update set n = 50 + ${this.number(own, '0')} ${this.where(['x'], own).replace(/(?<!\.)tenant_id = OURS/, 'x.$&')}`;
      return `insert into t as x (id, tenant_id, k, n) values ${row} on conflict (tenant_id, id) do ${this.pick(action, action, 'nothing')} ${returning}`;
    }
    const others = this.chance(0.5) ? this.from(this.pick(1, 2), [...ALIASES], { ...around, depth: 1 }) : undefined;
    const aliases = ['x', ...(others?.aliases ?? [])];
    const rest = `${others ? `${verb === 'update' ? 'from' : 'using'} ${others.text}` : ''} ${this.where(aliases, seeing(own, aliases))} ${returning}`;
    const target = this.pick('t', 't', 't', 'o');
    if (verb === 'delete') return `delete from ${target} x ${rest}`;
    const moving = this.chance(0.3) ? ', tenant_id = 8, id = x.id + 100 * coalesce(x.tenant_id, 1)' : '';
    return `update ${target} x set n = 50 + ${this.number(own, 'x.n')}${moving} ${rest}`;
  }
}

function seeing(scope: Scope, aliases: readonly string[]): Scope {
  return { ...scope, aliases: [...scope.aliases, ...aliases] };
}
