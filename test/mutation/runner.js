// A Stryker runner that keeps Vitest's runner and the packages loaded, and renews only the project's modules.
// Stryker's own starts a worker for each mutant, which takes several times as long as the tests do.
import { commonTokens, declareClassPlugin, PluginKind } from '@stryker-mutator/api/plugin';
import { DryRunStatus, MutantRunStatus, TestStatus } from '@stryker-mutator/api/test-runner';
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative, resolve } from 'node:path';
import { glob } from 'tinyglobby';
import { bundle, compile, DATABASES, sourceOf } from './bundles.js';
import { Journal } from './journal.js';
import { batchesOf, likeliestFirst } from './order.js';
import { guardAgainstSpin } from './spin-guard.js';

const hash = (...parts) => createHash('sha1').update(JSON.stringify(parts)).digest('base64url').slice(0, 10);
const read = (path) => readFileSync(path, 'utf8');

/** In the sandbox, where the dry run leaves what the other workers need. */
const BUILT = '.built';
const ENTRIES = ['sqlweave', 'sqlweave/db'];
const SEED = 'test/support/seed.ts';

/** A test that takes this much longer than usual may have hung. */
const SUSPECT_MS = 1000;
/** It has if it does so again, by more than twice the grace that a silent server gets. */
const HUNG_MS = 4500;
const NO_LIMIT_MS = 60_000;

class ResidentRunner {
  static inject = [commonTokens.options];

  #options;
  #journal;
  #loaders = new Map();
  #require;
  #databases;
  #session;
  #onSpin;
  /** What the dry run found, by id. */
  #tests;
  #mutantCount = 0;

  constructor(options) {
    this.#options = options.resident;
    this.#journal = new Journal(join(this.#options.memory, 'journal.jsonl'));
  }

  capabilities() {
    return { reloadEnvironment: true };
  }

  async init() {
    // These patch the process, and Stryker's main one loads this file too.
    this.#session = await import('./session.js');
    this.#databases = (await import('./databases.js')).databasesOf(this.#options.databasePrefix);
    this.#onSpin = guardAgainstSpin(this.#journal.path, (await import('./leftovers.js')).setInterval);
    const own = { vitest: await import('vitest'), [DATABASES]: this.#databases };
    const requirePackage = createRequire(resolve('package.json'));
    this.#require = (name) =>
      ENTRIES.includes(name) ? this.#load(sourceOf(name)) : (own[name] ?? requirePackage(name));
  }

  /** Runs each file that has changed, or whose imports have, since it last passed. */
  async dryRun() {
    const { stryker } = this.#session;
    const leftOut = new RegExp(this.#options.leftOut.join('|') || '(?!)');
    mkdirSync(BUILT, { recursive: true });
    for (const path of [SEED, ...ENTRIES.map(sourceOf)]) await this.#build(path);
    await this.#load(SEED);

    const files = [];
    for (const path of (await glob(this.#options.tests)).sort()) {
      const kept = join(this.#options.memory, `${hash(await this.#build(path), leftOut.source)}.json`);
      if (!existsSync(kept)) {
        const coverage = (stryker.mutantCoverage = { static: {}, perTest: {} });
        const patience = ({ fullTestName }) => (leftOut.test(fullTestName) ? undefined : NO_LIMIT_MS);
        const { passed, failure } = await this.#run(path, { patience, setUp: NO_LIMIT_MS });
        if (failure) return { status: DryRunStatus.Error, errorMessage: `${path} ${failure.task}: ${failure.message}` };
        const version = hash(read(path));
        const tests = [...passed].map(([task, { name, duration, work }]) => {
          // Waiting is cheap, as other workers use the time.
          const cost = work + duration / 5;
          const hits = coverage.perTest[task] ?? {};
          return { id: hash(version, task), path, task, name, duration, cost, hits, since: Date.now() };
        });
        writeFileSync(kept, JSON.stringify({ tests, hits: coverage.static }));
      }
      files.push(JSON.parse(read(kept)));
    }
    writeFileSync(join(BUILT, 'files.json'), JSON.stringify(files));

    const tests = files.flatMap((file) => file.tests);
    return {
      status: DryRunStatus.Complete,
      tests: tests.map(({ id, name, path, duration }) => ({
        id,
        name,
        fileName: resolve(path),
        timeSpentMs: duration,
        status: TestStatus.Success,
      })),
      mutantCoverage: {
        static: Object.assign({}, ...files.map(({ hits }) => hits)),
        perTest: Object.fromEntries(tests.map(({ id, hits }) => [id, hits])),
      },
    };
  }

  async mutantRun({ activeMutant: { id, fileName, location, replacement } }) {
    if (this.#tests === undefined) await this.#prepare();
    const file = relative(this.#options.root, fileName);
    const key = hash(read(fileName), location, replacement);
    const mutant = { key, id: Number(id), file, line: location.start.line + 1, replacement };
    this.#journal.read();
    const known = this.#journal.mutants.get(key);
    if (this.#tests.has(known?.killer)) return resultOf(known);

    this.#mutantCount++;
    const met = new Set(known?.passed);
    const unmet = [...this.#tests.values()].filter(
      (test) => (id in test.hits || id in test.fileHits) && !met.has(test.id),
    );
    const tests = likeliestFirst(unmet, { ...mutant, survivedAt: known?.time }, this.#journal.mutants.values());
    const outcome = { ...mutant, ...(await this.#hunt(mutant, tests)) };
    this.#journal.add(outcome);
    return resultOf(outcome);
  }

  async #prepare() {
    await this.#load(SEED);
    // Or the first test would be charged with the time that this takes.
    await this.#databases.createDatabase(process.env.TEST_DATABASE_URL);
    const files = JSON.parse(read(join(BUILT, 'files.json')));
    this.#tests = new Map(
      files.flatMap(({ tests, hits }) => tests.map((test) => [test.id, { ...test, fileHits: hits }])),
    );
  }

  async #hunt(mutant, tests) {
    const passed = [];
    for (let batch of batchesOf(tests, this.#options.budget ?? Infinity)) {
      while (batch.length > 0) {
        const first = await this.#try(batch, mutant, SUSPECT_MS);
        const done = batch.filter(({ task }) => first.passed.has(task));
        if (first.failure) {
          // A hook that fails may do so for what any of the tests did.
          const culprit = batch.find(({ task }) => task === first.failure.task);
          const suspects = culprit ? [culprit] : batch;
          const failure = await this.#confirm(suspects, mutant);
          if (failure) return { killer: suspects[0].id, message: failure.message, isHang: failure.isHang };
          done.push(...suspects);
        }
        passed.push(...batch.filter(({ task }) => first.passed.has(task)).map(({ id }) => id));
        batch = first.failure ? batch.filter((test) => !done.includes(test)) : [];
      }
    }
    return { passed };
  }

  /** A failure counts only if the tests then pass without the mutant, and fail again with it. */
  async #confirm(tests, mutant) {
    const start = performance.now();
    const control = await this.#try(tests, undefined, 4 * HUNG_MS);
    if (control.failure === undefined) {
      // The control shows how busy the machine is.
      return (await this.#try(tests, mutant, HUNG_MS + 3 * (performance.now() - start))).failure;
    }
    const note = `${tests[0].path} > ${tests[0].name} failed with no mutant: ${control.failure.message}`;
    appendFileSync(join(this.#options.memory, 'unfit.log'), `${note}\n`);
    // Stryker then tries this mutant again, in a fresh worker.
    if (this.#mutantCount > 1) throw new Error('An earlier mutant may have left this worker unfit.');
    return undefined;
  }

  async #try(tests, mutant, slack) {
    const [{ id, path, fileHits }] = tests;
    const usualHits = tests.reduce((sum, { hits }) => sum + (hits[mutant?.id] ?? 0), fileHits[mutant?.id] ?? 0);
    const limits = new Map(tests.map(({ task, duration }) => [task, slack + 2 * duration]));
    this.#loader(path);
    Object.assign(this.#session.stryker, {
      activeMutant: mutant && String(mutant.id),
      hitCount: 0,
      hitLimit: 10_000 + 100 * usualHits,
    });
    this.#onSpin(mutant && { ...mutant, killer: id, message: 'It looped without end.', isHang: true });
    const outcome = await this.#run(path, { patience: ({ id }) => limits.get(id), setUp: slack + 2000 });
    this.#onSpin(undefined);
    return outcome;
  }

  #run(path, limits) {
    this.#databases.releaseAll();
    return this.#session.runFile(path, () => this.#load(path), limits);
  }

  async #build(path) {
    const text = await bundle(path);
    writeFileSync(join(BUILT, hash(path)), text);
    return text;
  }

  #loader(path) {
    if (!this.#loaders.has(path)) this.#loaders.set(path, compile(read(join(BUILT, hash(path))), path));
    return this.#loaders.get(path);
  }

  #load(path) {
    return this.#loader(path)(this.#require);
  }
}

function resultOf({ killer, message, isHang, passed = [] }) {
  if (killer === undefined) return { status: MutantRunStatus.Survived, nrOfTests: passed.length };
  if (isHang) return { status: MutantRunStatus.Timeout, reason: message };
  return { status: MutantRunStatus.Killed, killedBy: [killer], failureMessage: message, nrOfTests: 1 };
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, 'resident-vitest', ResidentRunner)];
