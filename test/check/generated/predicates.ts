import type { Constructs, Draft } from './draft.js';
import { INPUT_KINDS, type KindName } from './inputs.js';

/** A test of one input. */
function simple(draft: Draft): string {
  for (;;) {
    const input = draft.input(...(Object.keys(INPUT_KINDS) as KindName[]));
    if (input) return draft.random.pick(INPUT_KINDS[input.kind].tests).replace(/\$(?!\{)/g, input.code);
  }
}

export const PREDICATES: Constructs = {
  'a negated test': (draft) => `!(${predicate(draft)})`,
  'tests joined by &&': (draft) => `(${predicate(draft)} && ${predicate(draft)})`,
  'tests joined by ||': (draft) => `(${predicate(draft)} || ${predicate(draft)})`,
  'a test kept in a constant': (draft) => draft.constant('holds', predicate(draft)),
  'a test in a closure': (draft) => `${draft.constant('asks', `() => ${predicate(draft)}`)}()`,
  'a count of tests': (draft) => `[${simple(draft)}, ${simple(draft)}].filter(Boolean).length === 1`,
  'a test that contradicts itself': (draft) => {
    const test = simple(draft);
    return `(${test} && !(${test}))`;
  },
  'a constant switch': (draft) =>
    `${draft.declare('SETTINGS', (name) => `const ${name} = { on: ${draft.random.chance(0.3)} };`)}.on`,
};

/** An expression whose truth is asked. It need not be a boolean. */
export function predicate(draft: Draft): string {
  return draft.random.chance(0.7) ? simple(draft) : draft.choose(PREDICATES);
}

export const boolean = (draft: Draft) => `!!(${predicate(draft)})`;
