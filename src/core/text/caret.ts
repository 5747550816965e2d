/** The line of a text that holds an offset. */
export interface Line {
  readonly start: number;
  /** Before its line break. */
  readonly end: number;
}

export function lineAt(text: string, offset: number): Line {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1;
  return { start, end: offset + text.slice(offset).search(/\r?\n|$/) };
}

/**
 * Two lines: the one that holds an offset, and a `^` under that offset. `reach` is how many characters to show on each
 * side of it, and `indent` starts both lines.
 */
export function withCaret(text: string, offset: number, reach = Infinity, indent = ''): string {
  const { start, end } = lineAt(text, offset);
  // A character takes at most two UTF-16 units.
  const before = [...text.slice(Math.max(start, offset - 2 * reach), offset)].slice(-reach).join('');
  const after = [...text.slice(offset, Math.min(end, offset + 2 * reach))].slice(0, reach).join('');
  // A tab stays a tab, so that the caret lines up at any tab width.
  return `${indent}${before}${after}\n${indent}${before.replace(/[^\t]/gu, ' ')}^`;
}
