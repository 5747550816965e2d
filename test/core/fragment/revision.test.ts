import { readFileSync } from 'node:fs';
import { sql } from 'sqlweave';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { hash } from '../../../src/core/internal.js';

/**
 * A fingerprint of the shape that each revision has had. Copies of one revision read each other's trees, so a released
 * entry never changes: raise `REVISION`, and add an entry.
 */
const SHAPES: Record<number, string> = { 2: '1xpa322', 3: '09xg3qq', 4: '0kl3281' };

const FILES = ['tree', 'form', 'meaning', 'piece', 'balance', 'traits'];

/** The interfaces and the bits that make up a tree, without comments or layout. */
function declaredShape(): string[] {
  const printer = ts.createPrinter({ removeComments: true });
  return FILES.flatMap((name) => {
    const text = readFileSync(new URL(`../../../src/core/fragment/${name}.ts`, import.meta.url), 'utf8');
    const file = ts.createSourceFile(name, text, ts.ScriptTarget.Latest);
    return file.statements
      .map((statement) => printer.printNode(ts.EmitHint.Unspecified, statement, file).replace(/^export /, ''))
      .filter((code) => /^interface |^type Meaning |^const (?!REVISION)\w+ = [\w |]+;$/.test(code));
  }).sort();
}

test("the revision rises whenever a node's shape changes", () => {
  const node = sql`select ${1}`;
  const revision = Reflect.get(node, Symbol.for('sqlweave.fragment'));
  const shape = [...declaredShape(), Object.keys(node).sort().join()].join('\n');
  expect(shape).toMatch(/HAS_CODE = .*interface Tree .*children/s);
  expect(hash(shape), 'The shape has changed. Raise REVISION, and add its fingerprint to SHAPES.').toBe(
    SHAPES[revision],
  );
  expect(revision).toBe(Math.max(...Object.keys(SHAPES).map(Number)));
});
