import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { printHeading, printTarget } from '../harness.js';
import * as drizzle from '../types/contenders/drizzle.js';
import * as kysely from '../types/contenders/kysely.js';
import * as sqlweave from '../types/contenders/sqlweave.js';
import { nestedProgramOf, programOf } from '../types/workload.js';

const TARGET = 100_000;

// Never written. A path inside the package makes `sqlweave` resolve to the built declarations.
const FILE = fileURLToPath(new URL('../types/program.ts', import.meta.url)).replaceAll('\\', '/');
const OPTIONS = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: [],
  strict: true,
  skipLibCheck: true,
  noEmit: true,
};

printHeading(`Type instantiations in TypeScript ${ts.version}: 50 tables of 10 columns and 100 left-join queries`);
const counts = {};
for (const [name, contender] of Object.entries({ sqlweave, Kysely: kysely, Drizzle: drizzle }))
  counts[name] = report(name, programOf(contender));
printTarget("sqlweave's count", counts.sqlweave, TARGET);

printHeading('Type instantiations: the same tables, and 100 queries with two levels of relations');
const [ours, theirs] = Object.entries({ sqlweave, Drizzle: drizzle }).map(([name, contender]) =>
  report(name, nestedProgramOf(contender)),
);
printTarget("sqlweave's ratio to Drizzle", ours / theirs, 0.25);

function report(name, source) {
  const count = countInstantiations(name, source);
  console.log(`  ${name.padEnd(8)} ${count.toLocaleString('en').padStart(10)}`);
  return count;
}

/** The figure that `tsc --extendedDiagnostics` prints. */
function countInstantiations(name, source) {
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (file) => (file === FILE ? source : ts.sys.readFile(file));
  const program = ts.createProgram([FILE], OPTIONS, host);
  const errors = ts.getPreEmitDiagnostics(program);
  assert(errors.length === 0, `${name}'s program does not compile:\n${ts.formatDiagnostics(errors.slice(0, 5), host)}`);
  return program.getInstantiationCount();
}
