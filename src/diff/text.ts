import { sql } from '../core/index.js';
import { HASH_LENGTH, MAX_NAME_BYTES, codeTokens, exceedsBytes, hash } from '../core/internal.js';

/** A migration file's line ends are made alike when it is read, so a carriage return is written as an escape. */
export function literal(text: string): string {
  const quoted = sql.literal(text).text;
  return text.includes('\r') ? `E${quoted.replace(/^E/, '').replaceAll('\r', '\\r')}` : quoted;
}

export function dollarQuoted(text: string): string {
  let tag = '';
  while (text.includes(`$${tag}$`)) tag += '_';
  return `$${tag}$${text}$${tag}$`;
}

/** The server prints a carriage return in a constant as it is. */
export function withEscapedReturns(statement: string): string {
  if (!statement.includes('\r')) return statement;
  return codeTokens(statement)
    .filter(({ text }) => text.startsWith("'") && text.includes('\r'))
    .reduceRight(
      (result, { text, start, end }) =>
        result.slice(0, start) + literal(text.slice(1, -1).replaceAll("''", "'")) + result.slice(end),
      statement,
    );
}

export function words(...parts: readonly (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** A list in parentheses, with an item on each line. */
export function block(items: readonly string[]): string {
  return items.length === 0 ? '()' : `(\n${items.map((item) => `  ${item}`).join(',\n')}\n)`;
}

/** A stored option, `name=value`, as SQL. */
export function optionSql(option: string): string {
  const [name = '', value = ''] = option.split(/=(.*)/s);
  return `${name} = ${/^(?:\d+|true|false|on|off|local|cascaded)$/.test(value) ? value : literal(value)}`;
}

/** A name for something that lives only while a plan runs. The server would cut a long one, and two could then meet. */
export function passingName(name: string, purpose: string): string {
  const ending = `_${purpose}_${hash(name)}`;
  const characters = [...name];
  while (exceedsBytes(characters.join('') + ending, MAX_NAME_BYTES)) characters.pop();
  return characters.join('') + ending;
}

/** Whether it is the name of something that was set aside. */
export function isPassingName(name: string): boolean {
  return new RegExp(`_old_[0-9a-z]{${HASH_LENGTH}}$`).test(name);
}
