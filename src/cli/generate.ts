import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { replaceFile } from '../check/internal.js';
import { generate } from '../codegen/index.js';
import { UsageError } from './command.js';
import type { Command } from './command.js';
import { URL_OPTION, connected } from './connect.js';

const MAX_LINES = 100;

export const GENERATE: Command = {
  summary: 'Write typed tables and functions for an existing database',
  options: {
    out: { value: 'FILE', help: 'The TypeScript file to write' },
    schema: { value: 'NAME', multiple: true, help: 'A schema to read; by default public. May repeat' },
    include: { value: 'PATTERN', multiple: true, help: 'Keep only names that match, with * and ?. May repeat' },
    exclude: { value: 'PATTERN', multiple: true, help: 'Leave out names that match. May repeat' },
    type: {
      value: 'KEY=TYPE',
      multiple: true,
      help: 'Read a SQL type or a table.column as number, string, Date or ./file.js#Name. May repeat',
    },
    check: { help: 'Write nothing; print the difference, and exit with 1 if there is one' },
    url: URL_OPTION,
  },
  async run(values) {
    const { out, check } = values;
    if (typeof out !== 'string' || out === '')
      throw new UsageError('generate needs --out FILE. See sqlweave generate --help.');
    const { schema: schemas, include, exclude, type = [] } = values as Record<string, string[] | undefined>;
    const types = Object.fromEntries(type.map(typeEntry));
    const text = await connected(values, (client) => generate(client, { schemas, include, exclude, types }));
    // Git may have checked the file out with other line ends.
    const old = existsSync(out)
      ? readFileSync(out, 'utf8')
          .replace(/^\uFEFF/, '')
          .replaceAll('\r\n', '\n')
      : '';
    if (old === text) return void console.log(`${out} is up to date.`);
    if (!check) {
      mkdirSync(dirname(out), { recursive: true });
      replaceFile(out, text);
      return void console.log(`Wrote ${out}.`);
    }
    console.log([`${out} is out of date. Run the command without --check.`, ...difference(old, text)].join('\n'));
    return 1;
  },
};

function typeEntry(flag: string): [string, string] {
  const [, key, type] = /^([^=]+)=(.+)$/s.exec(flag) ?? [];
  if (key === undefined || type === undefined) throw new UsageError('--type takes KEY=TYPE, such as bigint=number.');
  return [key, type];
}

/** The lines that only one side has, under the declaration that they belong to. */
function difference(old: string, current: string): string[] {
  const [before, after] = [declarationsOf(old), declarationsOf(current)];
  const lines = [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [was = [], is = []] = [before.get(name), after.get(name)];
    const only = (mark: string, side: string[], other: string[]): string[] =>
      side.filter((line) => line && !other.includes(line)).map((line) => `${mark} ${line}`);
    const changes = [...only('-', was, is), ...only('+', is, was)];
    return was.join('\n') === is.join('\n')
      ? []
      : [`@ ${name}`, ...(changes.length > 0 ? changes : ['  (its lines are in another order)'])];
  });
  return lines.length > MAX_LINES
    ? [...lines.slice(0, MAX_LINES), `… and ${lines.length - MAX_LINES} more lines`]
    : lines;
}

function declarationsOf(text: string): Map<string, string[]> {
  const declarations = new Map<string, string[]>();
  for (const block of text.split('\n\n')) {
    const name = /^export const (\S+)/m.exec(block)?.[1] ?? 'imports and notes';
    declarations.set(name, [...(declarations.get(name) ?? []), ...block.split('\n')]);
  }
  return declarations;
}
