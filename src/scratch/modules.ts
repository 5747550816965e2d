import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import * as core from '../core/index.js';
import * as fn from '../fn/index.js';
import * as typed from '../typed/index.js';
import { loadCompiler } from './peers.js';

// Node 20 can't import TypeScript, and no Node imports a changed file again. So a schema's own modules are compiled here.

const ENTRIES: Readonly<Record<string, object>> = { sqlweave: core, 'sqlweave/typed': typed, 'sqlweave/fn': fn };
const ENDINGS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '.cjs', '/index.ts', '/index.js'];

/** Runs a module, in TypeScript or JavaScript, and gives its exports. */
export function runModule(path: string, loaded = new Map<string, { exports: object }>()): object {
  const known = loaded.get(path);
  if (known) return known.exports;
  const module = { exports: {} };
  loaded.set(path, module);

  const ts = loadCompiler();
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, esModuleInterop: true };
  // The compiler would keep the `import`s of a file that is named .mts or .mjs.
  const fileName = path.replace(/\.[cm]?([jt]sx?)$/i, '.$1');
  const text = ts.sys.readFile(path) ?? readFileSync(path, 'utf8');
  const { outputText, diagnostics } = ts.transpileModule(text, { fileName, compilerOptions, reportDiagnostics: true });
  // The compiler would guess at what was meant, and so at the schema.
  const fault = diagnostics?.find(({ file }) => file !== undefined);
  if (fault) {
    const line = text.slice(0, fault.start).split('\n').length;
    throw new SyntaxError(`${path}:${line}: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`);
  }
  const require = (specifier: string): unknown => {
    if (Object.hasOwn(ENTRIES, specifier)) return ENTRIES[specifier];
    const file = specifier.startsWith('.') ? ownFile(resolve(dirname(path), specifier)) : undefined;
    return file === undefined ? createRequire(path)(specifier) : runModule(file, loaded);
  };
  compileFunction(outputText, ['module', 'exports', 'require'], { filename: path })(module, module.exports, require);
  return module.exports;
}

function ownFile(path: string): string | undefined {
  const stem = path.replace(/\.[cm]?[jt]sx?$/i, '');
  const candidates = [...(stem === path ? [] : [path]), ...ENDINGS.map((ending) => stem + ending)];
  return candidates.find((each) => statSync(each, { throwIfNoEntry: false })?.isFile());
}
