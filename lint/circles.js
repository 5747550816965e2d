import { readFileSync, statSync } from 'node:fs';
import ts from 'typescript';
import { importedFile, onEachImport, pathInSource } from './imports.js';

/** By file, with the time of its last change, since an editor keeps ESLint running. */
const known = new Map();

function filesImportedBy(file) {
  const changed = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  if (known.get(file)?.changed !== changed) {
    const specifiers = ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.map(({ fileName }) => fileName);
    const files = specifiers.filter((each) => each.startsWith('.')).map((each) => importedFile(file, each));
    known.set(file, { changed, files });
  }
  return known.get(file).files;
}

/** The shortest chain of imports that leads from one file to another, both included. */
function chainOfImports(from, to) {
  const chains = new Map([[from, [from]]]);
  // A map's loop also meets what is added during it.
  for (const [file, chain] of chains) {
    if (file === to) return chain;
    for (const next of filesImportedBy(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

// import/no-cycle passes over type-only imports, which tangle a reader as much as the others do.
export const circles = {
  meta: {
    type: 'problem',
    messages: { circle: 'These files import each other: {{circle}}. Move what they share to a file of its own.' },
  },
  create: (context) =>
    onEachImport((specifier, node) => {
      const file = context.filename;
      const chain = specifier.startsWith('.') && chainOfImports(importedFile(file, specifier), file);
      if (!chain) return;
      const circle = [file, ...chain].map((each) => pathInSource(each).join('/')).join(' → ');
      context.report({ node, messageId: 'circle', data: { circle } });
    }),
};
