import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { checkout } from '../support/install.js';
import type { Module } from './modules.js';

export interface Build {
  typeErrors(module: Module): string[];
  run(module: Module): Promise<void>;
  remove(): void;
}

/** Puts all modules in one TypeScript program. They lie inside the checkout, so that its packages resolve. */
export function build(modules: readonly Module[]): Build {
  const parent = join(checkout, 'test/docs/.data');
  mkdirSync(parent, { recursive: true });
  const directory = mkdtempSync(join(parent, 'run-'));
  const pathOf = ({ name }: Module, extension = 'ts') => join(directory, `${name}.${extension}`);
  for (const module of modules) writeFileSync(pathOf(module), module.source);

  const { config } = ts.readConfigFile(join(checkout, 'test/tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, join(checkout, 'test'));
  const program = ts.createProgram(
    modules.map((module) => pathOf(module)),
    // A module passes on its names without knowing which are types, so the compiler must drop those.
    // NestJS's decorators are of the older kind.
    { ...options, strict: true, noEmit: false, verbatimModuleSyntax: false, experimentalDecorators: true },
  );

  return {
    typeErrors(module) {
      const file = program.getSourceFile(pathOf(module))!;
      return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => {
        const { line } = file.getLineAndCharacterOfPosition(error.start ?? 0);
        return `${module.example.file}:${line + 1}: ${ts.flattenDiagnosticMessageText(error.messageText, '\n')}`;
      });
    },
    async run(module) {
      program.emit(program.getSourceFile(pathOf(module)));
      await import(pathOf(module, 'js'));
    },
    remove: () => rmSync(directory, { recursive: true, force: true }),
  };
}
