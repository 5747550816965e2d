// Compares each entry's public types with the report in api/, so that a break is seen. `npm run api` rewrites it.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { checkout } from '../support/install.js';
import { ENTRIES, readDeclarations } from './declarations.js';

const { exportsOf, reachedFrom } = readDeclarations();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** The names that an entry exports, then every declaration that they reach. */
function reportOf(entry: string): string {
  const exported = exportsOf(entry);
  const declarations = reachedFrom(exported).map((node) =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()),
  );
  const names = exported.map(({ name }) => `export ${name}`);
  return `${[...names.sort(), '', ...declarations.sort()].join('\n')}\n`;
}

for (const entry of ENTRIES) {
  const path = join(checkout, 'test/package/api', `${entry}.txt`);
  const report = reportOf(entry);
  if (process.argv.includes('--write')) writeFileSync(path, report);
  const stored = existsSync(path) ? readFileSync(path, 'utf8') : '';
  assert.ok(
    stored === report,
    `The public types of ${entry} changed. Run "npm run api", and check that the diff breaks no program.`,
  );
}
