import { isFragment, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { NAME, kindOf, refusal, withCaret } from '../../core/internal.js';
import type { Verdict } from '../compare.js';
import { section } from '../messages.js';
import { notationOf, readQuery } from '../query.js';
import { termsOf } from '../terms.js';
import { showValue } from '../values.js';
import { ANY_VALUE } from './pins.js';
import { Reader, Unreadable } from './reader.js';
import { Uses } from './uses.js';
import type { Use } from './uses.js';

const PLACE = 'toGuardTable()';

export function guardTable(received: unknown, table: unknown, column: unknown, value: unknown): Verdict {
  const query = readQuery(received, PLACE);
  const [path, name] = [pathOf(table, 'table'), pathOf(column, 'column').at(-1) as string];
  if (value === undefined || value === null)
    throw refusal(
      'INVALID_VALUE',
      PLACE,
      `the value is ${value}, which no column equals. Pass the one that rows must have.`,
    );

  const reader = new Reader([...termsOf(query)]);
  const pointing = (words: string, at: number): string =>
    `${words}\n${withCaret(query.text, reader.terms[at]?.token.start ?? query.text.length, CONTEXT, '  ')}`;
  let fault: string | undefined;
  try {
    const usesWith = (wanted: unknown): Use[] => new Uses(reader, path, name, wanted, query.values).found;
    const found = usesWith(notationOf(received)?.value(value) ?? value);
    const open = found.filter(({ isGuarded }) => !isGuarded).sort((a, b) => a.at - b.at)[0];
    if (open) {
      const hasOther = usesWith(ANY_VALUE).some(({ at, isGuarded }) => at === open.at && isGuarded);
      fault = pointing(
        `But this use of it is ${hasOther ? 'limited to another value, or to several' : 'not'}:`,
        open.at,
      );
    } else if (found.length === 0) fault = 'But the query neither reads, updates nor deletes from it.';
  } catch (error) {
    if (!(error instanceof Unreadable || error instanceof RangeError)) throw error;
    fault =
      error instanceof Unreadable
        ? pointing("But the query can't be read from here:", error.at)
        : 'But the query nests too deeply to be read.';
  }
  const pass = fault === undefined;
  const expectation = `Expected ${pass ? 'a use' : 'each use'} of ${path.join('.')} ${pass ? 'not ' : ''}to be limited to ${name} = ${showValue(value)}.`;
  return { pass, message: () => [expectation, fault ?? 'But each is.', section('The query:', query)].join('\n\n') };
}

/** The characters to show on each side of a fault. */
const CONTEXT = 60;

/** The parts of a name as the server spells them. A string is split at its dots, as a column's name is. */
function pathOf(given: unknown, kind: 'table' | 'column'): string[] {
  const isDeclared = isFragment(given) || NAME in Object(given);
  const path = isDeclared ? pathIn(sql`${given as Fragment}`) : typeof given === 'string' ? given.split('.') : [];
  if (path.length > 0 && !path.includes('')) return path;
  throw refusal(
    'INVALID_IDENTIFIER',
    PLACE,
    `the ${kind} is ${kindOf(given)} with no name. Pass its name, or a declared ${kind}.`,
  );
}

/** The name that a fragment consists of, but for an alias. An expression has none. */
function pathIn(fragment: Fragment): string[] {
  const reader = new Reader([...termsOf(fragment)]);
  try {
    const path = reader.path(0);
    const end = 2 * path.length - 1;
    return reader.terms.length === (reader.word(end) === 'as' ? end + 2 : end) ? path : [];
  } catch (error) {
    if (error instanceof Unreadable) return [];
    throw error;
  }
}
