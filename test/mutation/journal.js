// What each mutant has met, and what killed it. Workers learn from each other through it, and a later run resumes from it.
import { appendFileSync, closeSync, fstatSync, openSync, readSync } from 'node:fs';

export class Journal {
  /** By the mutant's key. */
  mutants = new Map();
  #offset = 0;

  constructor(path) {
    this.path = path;
  }

  add(entry) {
    appendFileSync(this.path, `${JSON.stringify({ ...entry, time: Date.now() })}\n`);
  }

  /** Takes in the lines that are new. */
  read() {
    const file = openSync(this.path, 'a+');
    const bytes = Buffer.alloc(fstatSync(file).size - this.#offset);
    readSync(file, bytes, 0, bytes.length, this.#offset);
    closeSync(file);
    const end = bytes.lastIndexOf('\n') + 1;
    this.#offset += end;
    for (const line of bytes.toString('utf8', 0, end).split('\n').slice(0, -1)) {
      const entry = JSON.parse(line);
      const passed = [...(this.mutants.get(entry.key)?.passed ?? []), ...(entry.passed ?? [])];
      this.mutants.set(entry.key, { ...entry, passed });
    }
  }
}
