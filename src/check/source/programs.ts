import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type TS from 'typescript';
import { refusal } from '../../core/internal.js';
import { ts } from './compiler.js';

const CONFIGS = ['tsconfig.json', 'jsconfig.json'];

/** For a folder with no configuration. */
const DEFAULTS = {
  compilerOptions: {
    allowJs: true,
    module: 'esnext',
    moduleResolution: 'bundler',
    target: 'esnext',
    strict: true,
    types: [],
  },
  exclude: ['**/node_modules', 'dist', 'build', 'coverage'],
};

/** The settings of a project, and of those that it refers to. Throws `INVALID_PROJECT`. */
export function readConfigs(project: string | undefined): TS.ParsedCommandLine[] {
  const inFolder = (folder: string): string | undefined => CONFIGS.map((name) => join(folder, name)).find(existsSync);
  const isFolder = statSync(project ?? '.', { throwIfNoEntry: false })?.isDirectory();
  const path = isFolder ? inFolder(project ?? '.') : project;
  if (path === undefined) return [ts.parseJsonConfigFileContent(DEFAULTS, ts.sys, resolve(project ?? '.'))];

  const configs = new Map<string, TS.ParsedCommandLine>();
  const add = (file: string): void => {
    if (configs.has(file)) return;
    const config = readConfig(file);
    configs.set(file, config);
    for (const reference of config.projectReferences ?? []) add(resolve(ts.resolveProjectReferencePath(reference)));
  };
  add(resolve(path));
  return [...configs.values()].filter(({ fileNames }) => fileNames.length > 0);
}

/** The errors of a file that is not there, or that another can't extend. An option that this compiler lacks does no harm. */
const UNREADABLE = [5083, 6053];

function readConfig(path: string): TS.ParsedCommandLine {
  const { config, error } = ts.readConfigFile(path, ts.sys.readFile) as { config?: unknown; error?: TS.Diagnostic };
  const parsed = error ? undefined : ts.parseJsonConfigFileContent(config, ts.sys, dirname(path), undefined, path);
  const fault = error ?? parsed?.errors.find(({ code }) => UNREADABLE.includes(code));
  if (parsed && !fault) return parsed;
  const problem = ts.flattenDiagnosticMessageText(fault?.messageText, ' ').replace(/\.$/, '');
  throw refusal('INVALID_PROJECT', path, `${problem}. Mend it, or name another with --project.`);
}

/** Whether the project tells `null` from other values, and so can claim that there is none. */
export function checksNulls({ strictNullChecks, strict }: TS.CompilerOptions): boolean {
  return strictNullChecks ?? strict ?? parseInt(ts.version) >= 6;
}

export function createProgram({ fileNames, options }: TS.ParsedCommandLine): TS.Program {
  // Without this the types would not say which inputs may be missing.
  const settings = { ...options, strictNullChecks: true, noEmit: true };
  const host = ts.createCompilerHost(settings);
  // As `tsc` does: in TypeScript, comments hold no types.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  return ts.createProgram({ rootNames: fileNames, options: settings, host });
}
