import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { checkProject, withProject } from '../project.js';
import { compare, type Comparison } from './compare.js';
import { EVERY_CONSTRUCT, generate, type Generated } from './generate.js';
import { loadSubjects, run, Server } from './run.js';
import { SCHEMA, SHARED_FILES } from './shared-files.js';

const seed = fc.readConfigureGlobal().seed!;
const count = Number(process.env.GENERATED_FUNCTIONS || 150);
const PER_PROJECT = 500;
const TIMEOUT = 600_000;

const database = useDatabase(SCHEMA);
const { functions, constructs } = generate(seed, count);
const projectStarts = Array.from({ length: Math.ceil(count / PER_PROJECT) }, (_, at) => at * PER_PROJECT);

async function checkAndRun(members: readonly Generated[]): Promise<(Generated & Comparison)[]> {
  const files = Object.assign({}, SHARED_FILES, ...members.map((each) => each.files));
  const { report, subjects } = await withProject(files, async (directory) => ({
    subjects: loadSubjects(directory, members),
    report: await checkProject(directory, { against: database.url }),
  }));
  const client = await database.pool.connect();
  try {
    const server = new Server(client);
    const compared = [];
    for (const each of members) {
      const comparison = await compare(each, report, (input) => run(each, subjects[each.name], input, server));
      compared.push({ ...each, ...comparison });
    }
    return compared;
  } finally {
    client.release();
  }
}

function describeDifferences({ name, differences, files }: Generated & Comparison): string {
  const sources = Object.entries(files).map(([path, text]) => `// ${path}\n${text}`);
  return [`TEST_SEED=${seed}, ${name}`, ...differences, ...sources].join('\n');
}

function kindOf({ planted, outcomes }: Generated & Comparison): string {
  const results = new Set(outcomes.map(({ result }) => result));
  if (results.has('fails')) return results.has('passes') ? 'fails for some inputs' : 'always fails';
  return planted ? 'has a fault that no input reaches' : 'has no fault';
}

test('the generator uses every construct', () => {
  expect(EVERY_CONSTRUCT.filter((name) => !constructs.has(name))).toEqual([]);
});

test.for(projectStarts)('no false alarm, and no silent pass, from function %i', { timeout: TIMEOUT }, async (start) => {
  const compared = await checkAndRun(functions.slice(start, start + PER_PROJECT));

  const differing = compared.filter(({ differences }) => differences.length > 0);
  expect(differing.length, differing.map(describeDifferences).join('\n\n')).toBe(0);
  expect([...new Set(compared.map(kindOf))]).toEqual(
    expect.arrayContaining(['fails for some inputs', 'has a fault that no input reaches', 'has no fault']),
  );
});
