import type { Limit, MigrationFile, Program, Setup, Step, Verb, Write } from './program.js';
import { Random } from './random.js';
import { TIMEOUT } from './times.js';

const DRIVERS = ['pg', 'pg-oldest', 'pg in pipeline mode'] as const;

/**
 * Any 12 numbers in a row cover each driver, on a pool and on a client, with and without `query_timeout`. Every second
 * dozen is ambient.
 */
export function generateProgram(seed: number, number: number): Program {
  const random = new Random(`program ${seed} ${number}`);
  const setup: Setup = {
    driver: DRIVERS[number % 3]!,
    target: random.pick(number % 2 === 0 ? ['client', 'borrowed client'] : ['pool of 1', 'pool of 2']),
    hasQueryTimeout: number % 4 < 2,
    isAmbient: number % 24 >= 12,
  };
  return new Author(random, setup).program();
}

class Author {
  private readonly marks = new Map<number, Pick<Write, 'verb' | 'twist'>>();
  /** A statement goes stale only if it is prepared and used again, so some programs make a point of that. */
  private readonly prepares: boolean;

  constructor(
    private readonly random: Random,
    private readonly setup: Setup,
  ) {
    this.prepares = random.chance(35);
  }

  program(): Program {
    const { random } = this;
    const steps = random.several(2, 4, () => this.step(0));
    if (this.prepares) {
      steps.unshift(this.reused(), random.chance(50) ? { kind: 'discard', ...this.limit() } : this.alter());
      steps.push(random.chance(70) ? this.reused() : { kind: 'transaction', steps: [this.reused()], throws: false });
    }
    if (random.chance(20)) {
      const files = random.several(1, 2, () => this.file());
      steps.splice(random.integer(0, steps.length), 0, { kind: 'migrate', files });
    }
    return { setup: this.setup, steps, marks: this.marks };
  }

  private step(depth: number): Step {
    const { random } = this;
    const makers = {
      write: () => this.single(),
      read: () => this.read(),
      pipeline: () => this.pipeline(),
      stream: () => this.stream(depth),
      load: (): Step => ({ kind: 'load', marks: random.several(1, 3, () => this.earlierMark()) }),
      bulk: () => this.bulk(),
      transaction: () => this.transaction(depth),
      together: () => this.together(),
      alter: () => this.alter(),
    };
    const kind = random.weighted({
      write: 6,
      read: 2,
      pipeline: 4,
      stream: 3,
      load: 1,
      bulk: 2,
      transaction: [8, 3, 0][depth]!,
      together: 1,
      // A table can't be altered while its deferred triggers are pending.
      alter: depth === 0 ? 1 : 0,
    });
    return { ...makers[kind](), isCaught: depth > 0 && random.chance(40) };
  }

  private transaction(depth: number): Step {
    const { random } = this;
    const steps = random.several(1, 3, () => this.step(depth + 1));
    const throws = random.chance(20);
    const usesDb = this.setup.isAmbient && random.chance(80);
    // `pg` then gives up on a statement while the transaction is open, and the server goes on with it.
    if (this.setup.hasQueryTimeout && random.chance(35))
      steps.push({ kind: 'read', mark: this.earlierMark(), hasEnum: false, isSlow: true });
    if (depth > 0 || random.chance(65)) return { kind: 'transaction', steps, throws, usesDb };
    if (random.chance(40)) steps.unshift({ ...this.bulk(), source: 'outer generator' });
    steps.push({ kind: 'conflict', times: random.pick([1, 1, 2]), isCaught: random.chance(20) });
    return { kind: 'transaction', steps, throws, usesDb, retries: random.integer(1, 2) };
  }

  private single(): Step {
    return { kind: 'write', ...this.write(), ...this.options() };
  }

  private reused(): Step {
    return {
      kind: 'write',
      mark: this.mark('insert'),
      verb: 'insert',
      returning: 'row',
      prepare: true,
      ...this.limit(),
    };
  }

  private alter(): Step {
    return { kind: 'write', mark: this.mark('alter'), verb: 'alter', ...this.limit() };
  }

  private read(): Step {
    const { random } = this;
    const shape = { hasEnum: random.chance(40), isSlow: random.chance(20), binary: random.chance(30) };
    return { kind: 'read', mark: this.earlierMark(), ...shape, ...this.options() };
  }

  private pipeline(): Step {
    const { random } = this;
    if (random.chance(50))
      return { kind: 'pipeline', writes: random.several(1, 3, () => this.write()), ...this.options() };
    const ofOneText = random.several(2, 3, (): Write => {
      return { mark: this.mark('insert'), verb: 'insert', twist: random.chance(35) ? 'overflows' : undefined };
    });
    return { kind: 'pipeline', writes: ofOneText, ...this.limit(), prepare: random.chance(70) };
  }

  private together(): Step {
    const { random } = this;
    return {
      kind: 'together',
      steps: random.several(2, 3, () => (random.chance(70) ? this.single() : this.pipeline())),
    };
  }

  private stream(depth: number): Step {
    const { random } = this;
    const rows = random.integer(2, 5);
    // Outside a transaction, the stream holds a pool's only connection.
    const canWrite = depth > 0 || this.setup.target !== 'pool of 1';
    return {
      kind: 'stream',
      rows,
      batchSize: random.integer(2, 4),
      hasEnum: random.chance(30),
      isSlow: random.chance(10),
      binary: random.chance(35),
      leaveAt: random.chance(40) ? random.integer(1, rows) : undefined,
      during: canWrite && random.chance(30) ? this.single() : undefined,
      ...this.limit(),
    };
  }

  private bulk(): Step<'bulk'> {
    const { random } = this;
    const verb = random.pick(['insert', 'insert', 'update']);
    const twist = random.weighted({ none: 16, overflows: 3, 'two batches': verb === 'insert' ? 1 : 0 });
    return {
      kind: 'bulk',
      method: verb === 'insert' && random.chance(30) ? 'copyFrom' : `${verb}Many`,
      isPadded: verb === 'insert' && random.chance(40),
      source: random.pick(['array', 'async generator']),
      marks: random.several(2, 3, () => this.mark(verb)),
      twist: twist === 'none' ? undefined : twist,
    };
  }

  private file(): MigrationFile {
    const form = this.random.pick(['script', 'function', 'no-transaction']);
    return { form, version: this.mark('history'), writes: [this.insert(), this.insert()] };
  }

  private write(): Write {
    const verb = this.random.weighted({ insert: 8, update: 1, delete: 1, merge: 1, with: 1 });
    const write = verb === 'insert' ? this.insert() : { mark: this.mark(verb), verb };
    // MERGE has no RETURNING before PostgreSQL 17.
    return verb === 'merge' ? write : { ...write, returning: this.random.pick([undefined, 'row', 'enum']) };
  }

  private insert(): Write {
    const choice = this.random.weighted({ none: 13, slow: 3, overflows: 2, 'fails at commit': 1, 'slow at commit': 1 });
    const twist = choice === 'none' ? undefined : choice;
    return { mark: this.mark('insert', twist), verb: 'insert', twist };
  }

  private options(): Limit & { prepare: boolean } {
    return { ...this.limit(), prepare: this.random.chance(this.prepares ? 80 : 15) };
  }

  private limit(): Limit {
    const kind = this.random.weighted({ none: 4, timeout: 4, signal: 2 });
    // A very short one makes the cancel request race the statement.
    return kind === 'none' ? {} : { [kind]: this.random.chance(12) ? this.random.integer(1, 5) : TIMEOUT };
  }

  private mark(verb: Verb, twist?: Write['twist']): number {
    this.marks.set(this.marks.size + 1, { verb, twist });
    return this.marks.size;
  }

  private earlierMark(): number {
    return Math.max(1, this.marks.size - this.random.integer(0, 2));
  }
}
