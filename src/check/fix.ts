import type TS from 'typescript';

import { chmodSync, chownSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { refusal } from '../core/internal.js';
import type { Edit } from './findings.js';

const BYTE_ORDER_MARK = '\uFEFF';

/** Makes the edits of one file. Gives `false`, and leaves it alone, if it is no longer what was checked, or is not UTF-8. */
export function applyEdits(file: TS.SourceFile, edits: readonly Edit[]): boolean {
  const bytes = readFileSync(file.fileName);
  const mark = [BYTE_ORDER_MARK, ''].find((start) => bytes.equals(Buffer.from(start + file.text)));
  if (mark === undefined) return false;
  const lastFirst = [...edits].sort((a, b) => b.start - a.start);
  const fixed = lastFirst.reduce(
    (text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end),
    file.text,
  );
  try {
    replaceFile(file.fileName, mark + fixed);
  } catch (error) {
    const problem = `it could not be written, and is as it was: ${(error as Error).message}. Mend that, and run again.`;
    throw refusal('INVALID_PROJECT', relative('.', file.fileName), problem);
  }
  return true;
}

/** The file is whole at every moment: the old one, or the new. A link stays a link. */
export function replaceFile(given: string, text: string): void {
  const old = statSync(given, { throwIfNoEntry: false });
  const path = old ? realpathSync(given) : given;
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, text);
    // In a container, root works on files that are somebody else's.
    if (old && process.getuid?.() === 0 && old.uid !== statSync(temporary).uid) chownSync(temporary, old.uid, old.gid);
    if (old) chmodSync(temporary, old.mode);
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}
