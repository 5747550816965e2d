import { memoize } from '../../core/internal.js';
import type { Definition } from '../definition.js';
import { Fault, SearchError, invalid } from '../errors.js';
import type { SearchIssue } from '../errors.js';
import { isTimeZone } from '../fields/zones.js';
import { Suggester } from '../suggest.js';
import { openCursor } from '../sql/cursor.js';
import { sortKeysOf } from '../sql/order.js';
import { ControlReader } from './control-reader.js';
import { FilterReader } from './filter-reader.js';
import { EMPTY_LIST, readInput } from './input.js';
import type { SearchInput, Sink } from './input.js';
import { firstName, withoutIndex } from './keys.js';
import { IGNORED, isIgnored, meaningOf } from './meanings.js';
import type { Meaning } from './meanings.js';
import type { SearchRequest } from './request.js';
import { TimeBudget } from './time-budget.js';

/** With this many faults, the rest of a request is not worth reading. */
const MAX_ISSUES = 100;
const MAX_KEY_LENGTH = 2000;
/** The end of a key that may be an item of a list. */
const LIST_ITEM = /(?:in|hasany|hasall)\]?[.[]\d*\]?$/i;
const NO_ITEMS = /^[\s,]*$/;

export function parserOf(definition: Definition): (input: SearchInput, timeZone: unknown) => SearchRequest {
  const meanings = memoize((key): Meaning | Fault => {
    try {
      return meaningOf(definition, key);
    } catch (error) {
      if (error instanceof Fault) return error;
      throw error;
    }
  });
  const ownNames = new Set([...definition.fields.keys(), ...[...definition.controls.keys()].map(firstName)]);
  // Ignored keys and the items of a list may be thousands. They are not each worked out, and don't empty the cache.
  const meaningOfKey = (key: string): Meaning | Fault => {
    const first = definition.ignore.length > 0 ? firstName(key) : undefined;
    if (first !== undefined && !ownNames.has(first) && isIgnored(definition, first, key)) return IGNORED;
    const list = withoutIndex(key);
    const shared = list === undefined ? undefined : meanings(list);
    return shared === undefined || shared instanceof Fault || shared.kind === 'ignored' ? meanings(key) : shared;
  };
  return (input, timeZone) => {
    // The zone often comes from the request too.
    if (!isTimeZone(timeZone))
      throw new SearchError([invalid('Expected an IANA zone, such as Europe/Oslo.').at('timeZone')]);
    const reader = new RequestReader(definition, meaningOfKey, timeZone);
    try {
      readInput(input, definition.limits, reader);
    } catch (error) {
      if (error instanceof Fault) reader.report(error, '');
      else throw error;
    }
    return reader.finish();
  };
}

/** Hands each key to the reader that it is for, and collects the faults. */
class RequestReader implements Sink {
  private readonly filters: FilterReader;
  private readonly controls: ControlReader;
  private readonly issues: SearchIssue[] = [];
  private readonly suggester = new Suggester();
  private readonly blanks = new Set<string>();
  private faults = 0;

  constructor(
    private readonly definition: Definition,
    private readonly meaningOf: (key: string) => Meaning | Fault,
    timeZone: string,
  ) {
    const zones = new TimeBudget(timeZone, definition.timeZone, definition.limits);
    this.filters = new FilterReader(definition, zones);
    this.controls = new ControlReader(definition, zones);
  }

  take(key: string, value: string | Fault | undefined): void {
    if (key.length > MAX_KEY_LENGTH)
      this.report(new Fault('LIMIT_EXCEEDED', `The key is too long. Keep it to ${MAX_KEY_LENGTH} characters.`), key);
    // An empty form field, whatever its name, asks for nothing. But `price>50` is a filter gone wrong.
    const isUnfilled = value === '' && !/[<>]/.test(key);
    if (isUnfilled && !LIST_ITEM.test(key)) return;
    try {
      if (value === undefined || (typeof value === 'string' && NO_ITEMS.test(value))) this.countBlank(key);
      if (isUnfilled && !this.isItem(key)) return;
      this.read(key, value);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      // A fault of the key is the same for each item of its list.
      this.report(error, error.code.startsWith('UNKNOWN') ? key.replace(/\[\d+\]$/, '') : key);
    }
  }

  /** Throws at once when a limit is passed, so that the rest is never read. */
  report(fault: Fault, key: string): void {
    const issue = fault.at(key, this.suggester);
    if (!this.issues.some(({ path, message }) => path === issue.path && message === issue.message))
      this.issues.push(issue);
    if (fault.code === 'LIMIT_EXCEEDED' || ++this.faults === MAX_ISSUES) throw new SearchError(this.issues);
  }

  finish(): SearchRequest {
    const request = this.controls.requestWith(this.filters.filters);
    const word = request.after ? 'after' : 'before';
    const cursor = request[word];
    if (cursor) {
      // After another fault the sort may be incomplete, so only the cursor's own form is judged.
      const terms = this.issues.length === 0 ? sortKeysOf(this.definition, request) : undefined;
      const opened = openCursor(cursor, terms);
      if (opened instanceof Fault) this.report(opened, this.definition.parameters[word]);
    }
    if (this.issues.length > 0) throw new SearchError(this.issues);
    return request;
  }

  /** These keys must be read, and may make no condition and no fault, so no other limit counts them. */
  private countBlank(key: string): void {
    const most = 2 * Math.max(100, this.definition.limits.conditions);
    if (this.blanks.add(withoutIndex(key) ?? key).size > most)
      throw new Fault('LIMIT_EXCEEDED', `There are too many keys with a blank value. Keep to ${most}.`);
  }

  private isItem(key: string): boolean {
    const meaning = this.meaningOf(withoutIndex(key) ?? key);
    return 'isItem' in meaning && meaning.isItem;
  }

  private read(key: string, value: string | Fault | undefined): void {
    if (value instanceof Fault && value.code === 'LIMIT_EXCEEDED') throw value;
    const meaning = this.meaningOf(key);
    if (meaning instanceof Fault) throw meaning;
    if (value === undefined || meaning.kind === 'ignored' || (meaning.kind !== 'filter' && value === EMPTY_LIST))
      return;
    if (value instanceof Fault) throw value;
    if (meaning.kind === 'all filters')
      throw new Fault('MALFORMED', 'It holds filters. Write them as filter[name]=value.');
    if (meaning.kind === 'control') this.controls.read(meaning.control, value);
    else this.filters.read(meaning, value);
  }
}
