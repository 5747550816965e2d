import type { Constructs, Draft, Parameter } from './draft.js';
import { INPUT_KINDS, type Domains, type Input, type InputKind } from './inputs.js';
import { fixedLeaf, template } from './leaves.js';
import { predicate } from './predicates.js';
import { part, STATEMENTS } from './statements.js';

/** The code that exports `subject`, and the way to call that. `runner` stands in for a pool or a `db`. */
export interface Subject {
  code: string;
  call(subject: any, input: Input, runner: unknown): unknown;
  /** Inputs that are not the draft's parameters. */
  domains?: Domains;
}

const kindOf = ({ kind }: Parameter): InputKind => INPUT_KINDS[kind];
const isOptional = (parameter: Parameter) => kindOf(parameter).values.includes(undefined);

function inputType({ parameters }: Draft): string {
  return `{ ${parameters.map((each) => `${each.name}${isOptional(each) ? '?' : ''}: ${kindOf(each).type}`).join('; ')} }`;
}

function pattern({ parameters, random }: Draft): string {
  const names = parameters.map((each) => {
    const { fallback } = kindOf(each);
    return fallback && random.chance(0.6) ? `${each.name} = ${fallback}` : each.name;
  });
  return `{ ${names.join(', ')} }`;
}

export const EXITS: Constructs = {
  'an early return': (draft) => `if (${predicate(draft)}) return undefined;`,
  'a throw': (draft) => `if (${predicate(draft)}) throw new RangeError('bad input');`,
};

/** What becomes of the statement, and the type of the `runner` that this needs. */
export const ENDINGS: Constructs<[string], [code: string, runner: string]> = {
  'a returned statement': (_draft, statement) => [`return ${statement};`, 'unknown'],
  'pool.query': (_draft, statement) => [`return runner.query(${statement});`, 'Pool'],
  'db.all': (_draft, statement) => [`return runner.all(${statement});`, 'Database'],
  'a function that runs a fragment': (_draft, statement) => [`return fetchAll(runner, ${statement});`, 'Database'],
};

function functionBody(draft: Draft, prefix: string): { body: string; runner: string } {
  draft.prefix = prefix;
  if (draft.random.chance(0.25)) draft.body.push(draft.choose(EXITS));
  const statement = draft.choose(STATEMENTS);
  if (draft.random.chance(0.1)) draft.body.push(draft.choose(EXITS));
  const [ending, runner] = draft.choose(ENDINGS, statement);
  return { body: [...draft.body, ending].join('\n'), runner: `runner: ${runner}` };
}

const callWithObject: Subject['call'] = (subject, input, runner) => subject(runner, input);

/** The body of a function of a search's context that gives a condition. */
function conditionBody(draft: Draft, first: string): string {
  const condition = `and(${first}, ${part(draft, 'condition')})`;
  return `{ ${draft.body.splice(0).join('\n')}\nreturn ${condition}; }`;
}

export const SUBJECTS: Constructs<[], Subject> = {
  'a function of an object': (draft) => {
    const { body, runner } = functionBody(draft, 'filter.');
    const code = `interface Filter ${inputType(draft)}\nexport function subject(${runner}, filter: Filter) {\n${body}\n}`;
    return { code, call: callWithObject };
  },
  'an async arrow function': (draft) => {
    const { body, runner } = functionBody(draft, 'filter.');
    const code = `export const subject = async (${runner}, filter: Readonly<${inputType(draft)}>) => {\n${body}\n};`;
    return { code, call: callWithObject };
  },
  'a function of several parameters': (draft) => {
    const { body, runner } = functionBody(draft, '');
    const list = draft.parameters.map(
      (each) => `${each.name}: ${kindOf(each).type}${isOptional(each) ? ' | undefined' : ''}`,
    );
    return {
      code: `export function subject(${[runner, ...list].join(', ')}) {\n${body}\n}`,
      call: (subject, input, runner) => subject(runner, ...draft.parameters.map(({ name }) => input[name])),
    };
  },
  'a destructured parameter': (draft) => {
    const { body, runner } = functionBody(draft, '');
    const code = `export function subject(${runner}, ${pattern(draft)}: ${inputType(draft)}) {\n${body}\n}`;
    return { code, call: callWithObject };
  },
  'destructuring in the body': (draft) => {
    const { body, runner } = functionBody(draft, '');
    const code = `export function subject(${runner}, filter: ${inputType(draft)}) {\nconst ${pattern(draft)} = filter;\n${body}\n}`;
    return { code, call: callWithObject };
  },
  'a method of an exported class': (draft) => {
    const { body, runner } = functionBody(draft, 'this.filter.');
    return {
      code: `export class subject {\nconstructor(private readonly filter: ${inputType(draft)}) {}\nfind(${runner}) {\n${body}\n}\n}`,
      call: (Subject, input, runner) => new Subject(input).find(runner),
    };
  },
};

export const SEARCHES: Constructs<[], Subject> = {
  defineSearch: (draft) => {
    draft.prefix = 'context.';
    // Each context is tried with each of some twenty requests.
    draft.mostInputs = 6;
    const join = draft.plants(0.15) ? '' : `join: ${template('left join teams t on t.id = u.team_id')}, `;
    const scope = conditionBody(draft, "eq('u.id', 1)");
    const mine = conditionBody(draft, template('(u.age > 1) = ${yes}'));
    const sort = fixedLeaf(draft, 'condition');
    return {
      code: `type Context = ${inputType(draft)};
        export const subject = defineSearch({
          select: { id: sql<number>\`u.id\` },
          from: sql\`users u\`,
          scope: (context: Context) => ${scope},
          fields: {
            id: field.integer('u.id'),
            title: field.text('t.title', { ${join}sort: true }),
            mine: field.custom('boolean', (yes, context: Context) => ${mine}, { sort: ${sort} }),
          },
          key: ['id'],
        });`,
      domains: { request: ['', 'title=a', 'mine=true', 'mine=false', 'sort=title', 'sort=-mine'] },
      call: (search, { request, ...context }) => search.query(search.parse(request), { context }),
    };
  },
};
