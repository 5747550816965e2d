import type { Client } from 'pg';
import type { Schema } from '../catalog/internal.js';
import { sql } from '../core/index.js';
import { codeTokens, spelling, unquoted } from '../core/internal.js';
import { isPassingName } from '../diff/internal.js';

// Migrations that name no schema can be applied under any search_path, so those that we add to them name none either.

export type Respell = (statement: string) => string;

/** Takes `public.` off the user's own names, where that leaves their meaning alone. */
export async function withoutPublic(client: Client, schemas: readonly Schema[]): Promise<Respell> {
  const own = schemas
    .flatMap(({ objects }) => objects)
    .filter(
      ({ schema, kind, parent }) =>
        schema === 'public' && (parent === undefined || kind === 'index' || kind === 'identity'),
    )
    .flatMap((each) => (each.kind === 'extension' ? [] : each.kind === 'identity' ? each.bareSequence : each.name));
  const { rows } = await client.query<{ name: string }>(sql`
    SELECT name FROM unnest(${[...new Set(own)]}::text[]) AS name
    WHERE current_schemas(false) = '{public}' AND name NOT IN (
      SELECT proname FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace
      UNION SELECT typname FROM pg_type WHERE typnamespace = 'pg_catalog'::regnamespace
      UNION SELECT relname FROM pg_class WHERE relnamespace = 'pg_catalog'::regnamespace)`);
  const names = new Set(rows.map(({ name }) => name));
  const isOwn = (name: string): boolean => names.has(name) || (names.size > 0 && isPassingName(name));

  const respell: Respell = (statement) => {
    const tokens = codeTokens(statement);
    const wordAt = (index: number): string => spelling(tokens[index]);
    const hasWith = tokens.some(
      (_, index) => wordAt(index) === 'as' && /^(?:\(|not|materialized)$/.test(wordAt(index + 1)),
    );
    // It may be the name of a WITH query, which would hide the table.
    const isAlsoBare = (name: string): boolean =>
      hasWith &&
      tokens.some(
        (each, index) =>
          unquoted(each) === name && /^(?:with|recursive|,)$/.test(wordAt(index - 1)) && wordAt(index + 1) !== '.',
      );
    let [result, copied] = ['', 0];
    tokens.forEach((token, index) => {
      const name = tokens[index + 2];
      const isPrefix = wordAt(index) === 'public' && wordAt(index + 1) === '.' && wordAt(index - 1) !== '.';
      const namesRelation =
        token.kind === 'string' && (wordAt(index + 2) === 'regclass' || wordAt(index - 2) === 'setval');
      if (isPrefix && name && isOwn(unquoted(name)) && !isAlsoBare(unquoted(name))) {
        result += statement.slice(copied, token.start);
        copied = name.start;
      } else if (namesRelation && /^'public\.[^']*'$/.test(token.text)) {
        result += `${statement.slice(copied, token.start)}'${respell(token.text.slice(1, -1))}'`;
        copied = token.end;
      } else if (index === 1 && wordAt(0) === 'do') {
        const tag = token.text.slice(0, token.text.indexOf('$', 1) + 1);
        result += statement.slice(copied, token.start) + tag + respell(token.text.slice(tag.length, -tag.length)) + tag;
        copied = token.end;
      }
    });
    return result + statement.slice(copied);
  };
  return respell;
}
