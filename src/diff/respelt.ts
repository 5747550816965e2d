import type { Schema, SchemaObject } from '../catalog/internal.js';
import { asWritten } from './printed-sql.js';
import type { Step } from './steps.js';
import { withEscapedReturns } from './text.js';

/**
 * The server may print a definition in another way once it has read its own print of it. This gives each object that
 * the steps wrote word for word, with the definition that it then got.
 */
export function respelt(wanted: Schema, result: Schema, steps: readonly Step[]): Map<string, SchemaObject> {
  const isExpression = ({ kind }: SchemaObject): boolean =>
    /^(?:column|default|constraint|domainCheck|index|view|materializedView|function|procedure|trigger|policy)$/.test(
      kind,
    );
  const entries = wanted.objects.filter(isExpression).flatMap((object) => {
    const { definition } = result.get(object.id) ?? object;
    if (definition === object.definition || definition === '' || object.definition === '') return [];
    const written = withEscapedReturns(asWritten(object.definition));
    const isWritten = steps.some(({ sql }) => sql.includes(written) && sql.includes(object.name));
    return isWritten ? [[object.id, { ...object, definition }] as const] : [];
  });
  return new Map(entries);
}
