import { SqlweaveError } from '../core/index.js';
import { lineAt, refusal, withCaret } from '../core/internal.js';

/** The characters to show on each side of a fault. */
const CONTEXT = 120;

export function badMigration(place: string, problem: string): SqlweaveError {
  return refusal('INVALID_MIGRATION', place, problem);
}

export function outOfStep(problems: readonly string[]): SqlweaveError {
  return new SqlweaveError('OUT_OF_STEP', problems.join('\n'));
}

/** `file:line:column`, and the line with a mark under that column. */
export function locate(file: string, text: string, offset: number): { place: string; shown: string } {
  const { start } = lineAt(text, offset);
  const line = text.slice(0, start).split('\n').length;
  const column = [...text.slice(start, offset)].length + 1;
  return { place: `${file}:${line}:${column}`, shown: withCaret(text, offset, CONTEXT, '  ') };
}

export function sameNumber(name: string, other: string | undefined): SqlweaveError {
  return badMigration(`${name} and ${other}`, 'they have the same number. Give the later one another.');
}

/** For what runs, but perhaps not as its author meant. Node prints it, and `process.on('warning')` hears it. */
export function warn(message: string): void {
  process.emitWarning(message, 'SqlweaveWarning');
}
