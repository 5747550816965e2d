import { refusedParameter } from '../driver/internal.js';
import type { Definition } from './definition.js';
import { SearchError, invalid } from './errors.js';
import { inEachForm } from './fields/text.js';
import type { SearchRequest } from './request/request.js';
import { entriesOf } from './request/stringify.js';
import { damagedCursor } from './sql/cursor.js';
import type { Position } from './sql/cursor.js';

/** Bad data; a domain's check; the syntax of a `jsonpath` or a `tsquery`; JSON that nests too deeply. */
const REFUSED_INPUT = /^(?:22|23514|42601|54001)/;

/**
 * Some values only the server can judge, as it alone knows their columns' types: those of a forged cursor, or those
 * that a custom field passes on. If it could not read a parameter that came from the request, that is the request's
 * fault. Any other error is given back as it is.
 */
export function blame(
  error: unknown,
  values: readonly unknown[],
  definition: Definition,
  request: SearchRequest,
  position: Position | undefined,
): unknown {
  const { code, where, cause } = Object(error) as { code?: unknown; where?: unknown; cause?: { where?: unknown } };
  const number = refusedParameter(where ?? cause?.where);
  if (!REFUSED_INPUT.test(String(code)) || number === undefined) return error;
  const refused = new Set([values[number - 1]].flat().map(String));
  const isInJson = (text: string): boolean => refused.size === 1 && [...refused].join().includes(JSON.stringify(text));
  const holds = (texts: readonly (string | null)[]): boolean =>
    inEachForm(texts.filter((text) => text !== null)).some((text) => refused.has(text) || isInJson(text));

  if (position && holds(position)) {
    return new SearchError([damagedCursor().at(definition.parameters[request.after ? 'after' : 'before'])]);
  }
  const entry = entriesOf(request.filters).find(({ values }) => holds(values));
  return entry
    ? new SearchError([invalid('The field cannot hold this value. Check its form and its size.').at(entry.key)])
    : error;
}
