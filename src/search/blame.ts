import { refusedParameter } from '../driver/internal.js';
import type { Definition } from './definition.js';
import { SearchError, invalid } from './errors.js';
import type { SearchRequest } from './request/request.js';
import { entriesOf } from './request/stringify.js';
import { damagedCursor } from './sql/cursor.js';
import type { Position } from './sql/cursor.js';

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
  if (!String(code).startsWith('22') || number === undefined) return error;
  const refused = new Set([values[number - 1]].flat().map(String));
  const holds = (texts: readonly (string | null)[]): boolean =>
    texts.some((text) => text !== null && refused.has(text));

  if (position && holds(position)) {
    return new SearchError([damagedCursor().at(definition.parameters[request.after ? 'after' : 'before'])]);
  }
  const entry = entriesOf(request.filters).find(({ values }) => holds(values));
  return entry
    ? new SearchError([invalid('The field cannot hold this value. Check its form and its size.').at(entry.key)])
    : error;
}
