import { checkFiles, faultsOf } from '../check/project.js';
import type { Module } from './modules.js';

/** What the modules import from the tests' own folder, as far as its types matter. */
const RUNTIME = `import pg from 'pg';
  export const pool = new pg.Pool();
  export declare const checkClaim: Function, checkSql: Function, checkRows: Function;`;

/** What `sqlweave check` finds in a page's examples. */
export async function faultsIn(modules: readonly Module[], url: string): Promise<string[]> {
  const byPath = new Map(modules.map((module) => [`docs/page/${module.name}.ts`, module]));
  const sources = Object.fromEntries([...byPath].map(([path, { source }]) => [path, source]));
  const report = await checkFiles({ 'runtime.ts': RUNTIME, ...sources }, url);
  return faultsOf(report).map(({ file, line, message }) => `${byPath.get(file)!.example.file}:${line} ${message}`);
}
