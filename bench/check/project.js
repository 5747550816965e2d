import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MIGRATIONS } from './schema.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

const PACKAGES = ['pg', '@types/pg', '@types/node', 'typescript', 'libpg-query', '@electric-sql/pglite'];
const TSCONFIG = {
  compilerOptions: { strict: true, target: 'es2022', lib: ['es2023'], module: 'nodenext', skipLibCheck: true },
  include: ['src'],
};

function writeFiles(directory, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
  }
}

/** Calls `work` with a folder that has the migrations, the built package and its peers, and then deletes it. */
export async function withWorkspace(work) {
  const root = mkdtempSync(join(tmpdir(), 'sqlweave-bench-'));
  try {
    writeFiles(root, { ...MIGRATIONS, 'package.json': '{ "type": "module" }' });
    for (const name of ['sqlweave', ...PACKAGES]) {
      const link = join(root, 'node_modules', name);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(name === 'sqlweave' ? CHECKOUT : join(CHECKOUT, 'node_modules', name), link, 'junction');
    }
    return await work(root);
  } finally {
    rmSync(root, { recursive: true });
  }
}

/** Adds a TypeScript project to a workspace, and gives its folder. */
export function addProject(root, files) {
  const directory = mkdtempSync(join(root, 'project-'));
  writeFiles(directory, { ...files, 'tsconfig.json': JSON.stringify(TSCONFIG) });
  return directory;
}
