import { formOf } from './form.js';
import type { Form } from './form.js';
import { branch, copy } from './node.js';
import type { Node } from './node.js';
import { piece } from './piece.js';
import { HAS_CODE, RAW_PARAMETER, UNEVEN } from './traits.js';

// For making one tree from another. What is made keeps the traits that the compiler's checks go by.

export function withChildren(node: Node, children: readonly Node[], form = node.form): Node {
  const made = branch(form, children, node.traits & ~(HAS_CODE | UNEVEN | RAW_PARAMETER));
  return node.value === undefined ? made : copy({ ...made, value: node.value });
}

/** A user's form with other text, which must have the same tokens at its ends. */
export function withTexts({ pieces, rank, traits }: Form, change: (text: string) => string): Form {
  return formOf(
    pieces.map(({ text }) => piece(change(text), false)),
    rank,
    traits,
  );
}
