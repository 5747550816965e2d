import type { Files } from '../project.js';
import { Draft } from './draft.js';
import { FRAGMENTS } from './fragments.js';
import { ENDINGS, EXITS, SEARCHES, SUBJECTS, type Subject } from './functions.js';
import { INPUT_KINDS, type Domains } from './inputs.js';
import { FAULTS, FILTERS } from './leaves.js';
import { PREDICATES } from './predicates.js';
import { Random } from './random.js';
import { withImports } from './shared-files.js';
import { JOINS, STATEMENTS } from './statements.js';

export interface Generated {
  /** Its module is `NAME.ts`, and the one that this may import is `NAME.parts.ts`. */
  name: string;
  files: Files;
  domains: Domains;
  call: Subject['call'];
  /** Whether it has a fault. Only running it tells whether an input reaches that. */
  planted: boolean;
}

export const EVERY_CONSTRUCT: readonly string[] = [
  ...[
    INPUT_KINDS,
    PREDICATES,
    FILTERS,
    FAULTS,
    FRAGMENTS,
    JOINS,
    STATEMENTS,
    EXITS,
    ENDINGS,
    SUBJECTS,
    SEARCHES,
  ].flatMap(Object.keys),
  'a write that may lose its WHERE',
];

/** A search costs the checker as much as many functions do. */
const ONE_SEARCH_IN = 30;

function generateOne(seed: number, index: number, constructs: Set<string>): Generated {
  const random = new Random(seed, index);
  const draft = new Draft(random, random.chance(0.8), constructs);
  const { code, call, domains } = draft.choose(index % ONE_SEARCH_IN === 0 ? SEARCHES : SUBJECTS);
  const name = `case${index}`;
  const imports =
    draft.imported.length > 0 ? [`import { ${draft.imported.join(', ')} } from './${name}.parts.js';`] : [];
  return {
    name,
    files: {
      [`${name}.ts`]: withImports([...imports, ...draft.module, code].join('\n')),
      ...(imports.length > 0 && { [`${name}.parts.ts`]: withImports(draft.otherModule.join('\n')) }),
    },
    domains: {
      ...Object.fromEntries(draft.parameters.map(({ name, kind }) => [name, INPUT_KINDS[kind].values])),
      ...domains,
    },
    call,
    planted: draft.planted,
  };
}

/** A longer run of a seed starts with the functions of a shorter one. */
export function generate(seed: number, count: number): { functions: Generated[]; constructs: ReadonlySet<string> } {
  const constructs = new Set<string>();
  return { functions: Array.from({ length: count }, (_, index) => generateOne(seed, index, constructs)), constructs };
}
