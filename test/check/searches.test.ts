import { testCases } from './cases.js';

/** A search of tickets, with these parts added or replaced. */
function searchWith(parts: string, fields = '', rest = ''): string {
  const usual = Object.entries({ select: '{ id: sql<number>`t.id` }', from: 'sql`tickets t`' })
    .filter(([name]) => !parts.includes(`${name}: `))
    .map(([name, text]) => `${name}: ${text},`);
  return `import { defineSearch, field } from 'sqlweave/search';
    interface User { id: number; isAdmin: boolean }
    const customer = sql\`left join customers c on c.id = t.customer_id\`;
    export const search = defineSearch({
      ${usual.join(' ')} key: ['id'], fields: { id: field.integer('t.id', { operators: ['eq'] }), ${fields} },
      ${parts}
    });
    ${rest}`;
}

const EQ = "operators: ['eq']";
const related = (inner: string, on = 'sql`o.customer_id = t.customer_id`') =>
  `others: field.many({ from: sql\`tickets o\`, on: ${on}, fields: { ${inner} } })`;

testCases({
  'a sound search with every kind of function': {
    source: searchWith(
      `select: { id: sql<number>\`t.id\`, name: sql<string | null>\`c.name\`, mine: (user: User) => sql<boolean>\`c.id = \${user.id}\` },
      from: (user: User) => sql\`(select * from tickets where id > \${user.id}) t\`,
      join: [customer, (user: User) => (user.isAdmin ? sql\`left join customers me on me.id = \${user.id}\` : [])],
      defaultSort: ['-mine'],`,
      `mine: field.boolean((user: User) => (user.isAdmin ? sql\`false\` : sql\`c.id = \${user.id}\`), { join: customer, sort: true, facet: true }),
      near: field.custom('integer', (id) => eq('t.id', id), { sort: (user: User) => sql\`abs(t.id - \${user.id})\` }),
      title: field.text('t.title', { fold: (text) => sql\`lower(\${text})\`, trim: true, collate: 'C', sort: true }),
      ${related(`tags: field.array('o.tags', 'text', { facet: true })`, '(user: User) => sql`o.customer_id = ${user.id}`')}`,
      `export const close = (url: string, context: User) =>
        db.all(sql\`update tickets t set status = 'closed' where \${search.condition(search.parse(url), { context })} returning id\`);`,
    ),
  },
  'a select that is a function': {
    source: searchWith('select: (user: User) => ({ id: user.isAdmin ? sql`«nope + 1` : sql`t.id` }),'),
    problems: ['42703 context.isAdmin is true'],
  },
  "a select's key that is a function": {
    source: searchWith('select: { mine: (user: User) => sql`«owner = ${user.id}` },'),
    problems: ['42703'],
  },
  'a from that is a function': {
    source: searchWith('from: (user: User) => (user.isAdmin ? sql`tickets t` : sql`«open_tickets t`),'),
    problems: ['42P01 context.isAdmin is false'],
  },
  "the definition's join": {
    source: searchWith('join: (user: User) => sql`left join customers c on «c.owner = ${user.id}`,'),
    problems: ['42703'],
  },
  "a filter that leans on the definition's join, which a total lacks": {
    source: searchWith('join: customer,', `tier: field.integer(sql\`«c.tier\`, { ${EQ} })`),
    problems: ['42P01 the request is tier=1&count=true'],
  },
  "a field's column that is a function": {
    source: searchWith('', `mine: field.boolean((user: User) => sql\`«owner = \${user.id}\`, { ${EQ} })`),
    problems: ['42703 the request is mine=1'],
  },
  'a custom sort that is a function': {
    source: searchWith(
      '',
      `near: field.custom('text', () => undefined, { sort: (user: User) => sql\`«rank - \${user.id}\` })`,
    ),
    problems: ['42703 the request is sort=near'],
  },
  'a fold that is a function': {
    source: searchWith('', `title: field.text('t.title', { fold: (text) => sql\`«plain(\${text})\`, ${EQ} })`),
    problems: ['42883 the request is title=1'],
  },
  'a facet inside many': {
    source: searchWith('', related('state: field.text(sql`«o.state`, { facet: true, operators: [] })')),
    problems: ['42703 the request is facets=others.state'],
  },
  'condition() in a statement that lacks its table': {
    source: searchWith(
      '',
      `title: field.text(sql\`«title\`, { ${EQ} })`,
      `export const count = (url: string) =>
        db.all(sql\`select count(*) from customers t where \${search.condition(search.parse(url))}\`);`,
    ),
    problems: ['42703 the request is title=1'],
  },
});
