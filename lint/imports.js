import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));

/** A file's folders and name, from src/ down. */
export const pathInSource = (file) => relative(SOURCE, file).split(sep);

/** The source file that a relative specifier names. */
export const importedFile = (importer, specifier) => resolve(dirname(importer), specifier).replace(/\.js$/, '.ts');

/** The listeners of a rule that visits each specifier: of imports, re-exports, `import()` and import types. */
export function onEachImport(visit) {
  return {
    'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType'({ source }) {
      if (typeof source?.value === 'string') visit(source.value, source);
    },
  };
}
