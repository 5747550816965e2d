import { parseArgs } from 'node:util';
// eslint-disable-next-line sqlweave/layers -- the build inlines this one field
import { version } from '../../package.json';

export interface Option {
  readonly help: string;
  /** What its value is called in the help. A switch has none. */
  readonly value?: string;
  readonly multiple?: boolean;
}

export type Values = Readonly<Record<string, string | boolean | string[] | undefined>>;

export interface Command {
  readonly summary: string;
  /** What its one argument is called, if it takes one. In brackets, it stands for any number of them. */
  readonly argument?: string;
  readonly options: Readonly<Record<string, Option>>;
  /** May give the exit status. */
  run(values: Values, ...args: string[]): Promise<number | void> | void;
}

/** Ends the command with exit status 2. */
export class UsageError extends Error {}

/** Runs the command whose words the arguments start with. */
export async function dispatch(commands: Readonly<Record<string, Command>>, args: readonly string[]): Promise<number> {
  const name = Object.keys(commands).find((each) => each.split(' ').every((word, index) => args[index] === word));
  if (args.length === 1 && args[0] === '--version') {
    console.log(version);
    return 0;
  }
  const wantsHelp = args.includes('--help') || args.includes('-h');
  if (name === undefined) {
    const overview = [
      'Usage: sqlweave COMMAND [options]',
      '',
      ...columns(Object.entries(commands).map(([words, each]) => [`  ${words} ${each.argument ?? ''}`, each.summary])),
    ];
    if (!wantsHelp) throw new UsageError(`No known command was given.\n\n${overview.join('\n')}`);
    console.log([...overview, '', 'Each command has --help. sqlweave --version prints the version.'].join('\n'));
    return 0;
  }
  const command = commands[name] as Command;
  if (wantsHelp) {
    console.log(helpFor(name, command));
    return 0;
  }
  const { values, positionals } = parse(name, command, args.slice(name.split(' ').length));
  if (!command.argument?.startsWith('[') && positionals.length !== (command.argument ? 1 : 0)) {
    throw new UsageError(
      `${name} takes ${command.argument ? `one ${command.argument}` : 'only options'}. See sqlweave ${name} --help.`,
    );
  }
  return (await command.run(values, ...positionals)) ?? 0;
}

function parse(name: string, { options }: Command, args: string[]): { values: Values; positionals: string[] } {
  const config = Object.entries(options).map(
    ([key, { value, multiple = false }]) => [key, { type: value ? 'string' : 'boolean', multiple }] as const,
  );
  try {
    return parseArgs({ args, options: Object.fromEntries(config), allowPositionals: true }) as {
      values: Values;
      positionals: string[];
    };
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split(/\.\s/, 1)[0]}. See sqlweave ${name} --help.`);
  }
}

function helpFor(name: string, { summary, argument, options }: Command): string {
  const rows = Object.entries(options).map(([key, { value = '', help }]) => [`  --${key} ${value}`, help]);
  return [`Usage: sqlweave ${name}${argument ? ` ${argument}` : ''} [options]`, '', summary, '', ...columns(rows)].join(
    '\n',
  );
}

/** Lines with their cells lined up. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = (rows[0] ?? []).map((_, index) =>
    rows.reduce((widest, row) => Math.max(widest, row[index]?.length ?? 0), 0),
  );
  return rows.map((row) =>
    row
      .map((cell, index) => cell.padEnd(widths[index] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}
