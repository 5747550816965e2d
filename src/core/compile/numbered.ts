import type { Form, Numbered } from '../fragment/form.js';
import { piece } from '../fragment/piece.js';
import type { Piece } from '../fragment/piece.js';

// This file is only a cache: without it, a leaf's text would be its two pieces round `$n`.
// A service writes the same few leaves with the same low numbers again and again: ` AND "age" >= $2`. Keeping those
// texts on their forms saves about a fifth of the time that a query takes to build.

const MAX_CACHED_NUMBER = 32;
/** Text such as ` AND ` or `, `. It ends in a space, so no seam after it needs a look. */
const SEPARATOR = /^ ?[A-Z,]{1,6} $/;

/** The text of a leaf whose parameter has this number. `lead` is the piece that comes before the leaf. */
export function numberedText(form: Form, number: number, lead: Piece): Numbered {
  return form.numbered[number] ?? writeNumbered(form, number, lead);
}

function writeNumbered(form: Form, number: number, lead: Piece): Numbered {
  // `join` gives a flat string, which is quicker to copy later than the linked one that `+` gives.
  const text = form.pieces.map(({ text }) => text).join(`$${number}`);
  // Parameters start at $1, so index 0 is free. It holds the first result, whose lexed ends serve for every number.
  const lexed = form.numbered[0]?.alone;
  const alone = lexed ? withText(lexed, text, lexed.starts) : piece(text, true);
  const isCached = number <= MAX_CACHED_NUMBER;
  const numbered =
    isCached && SEPARATOR.test(lead.text)
      ? { alone, lead, withLead: withText(alone, [lead.text, text].join(''), lead.starts) }
      : { alone, lead: undefined, withLead: alone };
  form.numbered[0] ??= numbered;
  if (isCached) form.numbered[number] = numbered;
  return numbered;
}

function withText({ ends, passes, lastToken, balance }: Piece, text: string, starts: number): Piece {
  return { text, starts, ends, passes, lastToken, balance };
}
