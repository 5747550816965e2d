// A program is plain data. Each of its writes leaves a mark: a number of its own, which the store can count.
import { inspect } from 'node:util';

export interface Program {
  readonly setup: Setup;
  readonly steps: readonly Step[];
  /** Every mark, with the way in which it is made. */
  readonly marks: ReadonlyMap<number, Pick<Write, 'verb' | 'twist'>>;
}

export interface Setup {
  readonly driver: 'pg' | 'pg-oldest' | 'pg in pipeline mode';
  /** A borrowed client is a pool's, and goes back to it when the program ends. */
  readonly target: 'client' | 'borrowed client' | 'pool of 1' | 'pool of 2';
  readonly hasQueryTimeout: boolean;
  /** Its transactions may then leave `tx` unused. */
  readonly isAmbient: boolean;
}

export type Verb = 'insert' | 'update' | 'delete' | 'merge' | 'with' | 'alter' | 'history';

/** Milliseconds until the call times out, or until its signal is aborted. */
export interface Limit {
  readonly timeout?: number;
  readonly signal?: number;
}

export interface Write {
  readonly mark: number;
  readonly verb: Verb;
  /** An enum costs a look-up in the catalog. */
  readonly returning?: 'row' | 'enum';
  readonly twist?: 'overflows' | 'slow' | 'fails at commit' | 'slow at commit';
}

export interface MigrationFile {
  readonly form: 'script' | 'function' | 'no-transaction';
  /** Its history row is a mark too. */
  readonly version: number;
  readonly writes: readonly Write[];
}

type Options = Limit & { readonly prepare?: boolean };

interface Steps {
  write: Write & Options;
  read: Options & { mark: number; hasEnum: boolean; isSlow: boolean; binary?: boolean };
  pipeline: Options & { writes: readonly Write[] };
  /** `during` runs after the first row. */
  stream: Limit & {
    rows: number;
    batchSize: number;
    hasEnum: boolean;
    isSlow: boolean;
    binary: boolean;
    leaveAt?: number;
    during?: Step;
  };
  load: { marks: readonly number[] };
  bulk: {
    method: 'insertMany' | 'updateMany' | 'copyFrom';
    /** An outer generator is the same one in each attempt of its transaction. */
    source: 'array' | 'async generator' | 'outer generator';
    marks: readonly number[];
    twist?: 'overflows' | 'two batches';
    /** It has enough rows for `insertMany` to use COPY. */
    isPadded: boolean;
  };
  /** Inside another, a savepoint. `usesDb` runs its steps on the ambient database, not on `tx`. */
  transaction: { steps: readonly Step[]; throws: boolean; retries?: number; usesDb?: boolean };
  /** Meets a real serialization failure, the first `times` that it runs. */
  conflict: { times: number };
  together: { steps: readonly Step[] };
  discard: Limit;
  migrate: { files: readonly MigrationFile[] };
}

/** A transaction's callback goes on after a step that `isCaught`. Outside one, the program always goes on. */
export type Step<Kind extends keyof Steps = keyof Steps> = {
  [Each in Kind]: Readonly<{ kind: Each; isCaught?: boolean } & Steps[Each]>;
}[Kind];

export const migrates = ({ steps }: Program): boolean => steps.some(({ kind }) => kind === 'migrate');

export function describeProgram({ setup, steps }: Program): string {
  const heading = `${setup.driver}, ${setup.target}${setup.hasQueryTimeout ? ', query_timeout' : ''}${setup.isAmbient ? ', ambient' : ''}`;
  return [heading, ...steps.flatMap(describeStep)].join('\n');
}

function describeStep(step: Step): string[] {
  const { kind, steps = [], ...details } = step as Step & { steps?: Step[] };
  const given = JSON.parse(JSON.stringify(details, (_, value) => (value === false ? undefined : value)));
  const line = `${kind} ${inspect(given, { depth: null, compact: true, breakLength: Infinity })}`;
  return [line, ...steps.flatMap(describeStep).map((inner) => `  ${inner}`)];
}
