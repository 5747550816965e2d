import { INPUT_KINDS, type KindName } from './inputs.js';
import type { Random } from './random.js';

/** Ways to write one thing, by the name of the construct. One that lacks an input for its purpose gives `undefined`. */
export type Constructs<Arguments extends unknown[] = [], Result = string> = Record<
  string,
  (draft: Draft, ...rest: Arguments) => Result | undefined
>;

export interface Parameter {
  name: string;
  kind: KindName;
  /** The expression that reads it. */
  code: string;
}

/** A function that is being written. */
export class Draft {
  readonly parameters: Parameter[] = [];
  /** Statements of the function's body, of its module, and of a second module that the first imports. */
  readonly body: string[] = [];
  readonly module: string[] = [];
  readonly otherModule: string[] = [];
  readonly imported: string[] = [];
  /** What stands before an input's name, as `filter.` does. */
  prefix = '';
  /** Well below the 256 combinations past which the checker only samples. */
  mostInputs = 100;
  planted = false;
  #names = 0;

  constructor(
    readonly random: Random,
    private readonly faulty: boolean,
    /** The constructs of this function and all before it. */
    readonly constructs: Set<string>,
  ) {}

  name(stem: string): string {
    return `${stem}${++this.#names}`;
  }

  choose<Arguments extends unknown[], Result>(constructs: Constructs<Arguments, Result>, ...rest: Arguments): Result {
    const all = Object.entries(constructs);
    for (;;) {
      // Those not yet used come first, so that a short run has them all.
      const unused = all.filter(([name]) => !this.constructs.has(name));
      const [name, write] = this.random.pick(unused.length > 0 && this.random.chance(0.7) ? unused : all);
      const written = write(this, ...rest);
      if (written === undefined) continue;
      this.constructs.add(name);
      return written;
    }
  }

  /** Whether to plant the function's one fault here. */
  plants(probability: number): boolean {
    if (!this.faulty || this.planted) return false;
    return (this.planted = this.random.chance(probability));
  }

  /** An input of one of these kinds. It is often one that is in use, so that tests of it must agree. */
  input(...kinds: KindName[]): Parameter | undefined {
    const present = this.parameters.filter(({ kind }) => kinds.includes(kind));
    const kind = this.random.pick(kinds);
    const size = [kind, ...this.parameters.map((each) => each.kind)].reduce(
      (product, each) => product * INPUT_KINDS[each].values.length,
      1,
    );
    if (size > this.mostInputs || (present.length > 0 && this.random.chance(0.6))) return this.random.pick(present);
    const name = this.name(kind);
    this.parameters.push({ name, kind, code: this.prefix + name });
    this.constructs.add(kind);
    return this.parameters.at(-1);
  }

  /** What `write` makes of an input of one of these kinds, if there is room for one. */
  using(kinds: KindName[], write: (input: string) => string): string | undefined {
    const input = this.input(...kinds);
    return input && write(input.code);
  }

  constant(stem: string, value: string, type?: string): string {
    const name = this.name(stem);
    this.body.push(`const ${name}${type ? `: ${type}` : ''} = ${value};`);
    return name;
  }

  /** Declares something outside the function, in its own module or in the other. */
  declare(stem: string, declaration: (name: string) => string): string {
    const name = this.name(stem);
    if (this.random.chance(0.5)) this.module.push(declaration(name));
    else {
      this.otherModule.push(`export ${declaration(name)}`);
      this.imported.push(name);
    }
    return name;
  }
}
