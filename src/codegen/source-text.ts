// Escapes names, comments and SQL from the database, so that none can become code in the generated file.

const LINE_WIDTH = 120;
const UNSEEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

export function quote(text: string): string {
  return `'${text.replace(/[\\']/g, '\\$&').replace(UNSEEN, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)}'`;
}

/** A `sql` template where its text would be taken as written, else `sql.raw`. */
export function fragment(text: string): string {
  return /[`\\]|\$[{\d]/.test(text) || text.search(UNSEEN) >= 0 ? `sql.raw(${quote(text)})` : `sql\`${text}\``;
}

export function qualified({ schema, name }: { readonly schema: string; readonly name: string }): string {
  return schema === 'public' ? quote(name) : `[${quote(schema)}, ${quote(name)}]`;
}

/** TSDoc from the paragraphs that are there; nothing if none is. */
export function doc(...paragraphs: readonly (string | null | false)[]): string {
  const text = paragraphs
    .filter(Boolean)
    .join('\n\n')
    .replaceAll('*/', '*\\/')
    .replace(/@(?=ts-|internal|jsx)/g, '\\@');
  const lines = text.split(/\r\n?|[\n\u2028\u2029]/).map((line) => line.replace(UNSEEN, ' ').trimEnd());
  if (text === '') return '';
  return lines.length === 1
    ? `/** ${lines[0]} */\n`
    : `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;
}

/** Items between brackets: on one line if they fit and `mayJoin`, else one on each. */
export function bracketed(open: string, items: readonly string[], close: string, mayJoin = true): string {
  const padding = open.endsWith('{') && items.length > 0 ? ' ' : '';
  const joined = `${open}${padding}${items.join(', ')}${padding}${close}`;
  if (items.length === 0 || (mayJoin && joined.length < LINE_WIDTH - 20 && !joined.includes('\n'))) return joined;
  return `${open}\n${items.map((item) => `${item.replace(/^/gm, '  ')},\n`).join('')}${close}`;
}

/** An object of the entries whose values are there. */
export function object(entries: Readonly<Record<string, string | false | null | undefined>>): string {
  return bracketed(
    '{',
    Object.entries(entries).flatMap(([key, value]) => (value ? `${key}: ${value}` : [])),
    '}',
  );
}
