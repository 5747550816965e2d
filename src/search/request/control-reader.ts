import type { Definition } from '../definition.js';
import { Fault, invalid } from '../errors.js';
import { BOOLEAN } from '../fields/scalars.js';
import type { Zones } from '../fields/scalars.js';
import { readList } from './lists.js';
import { POSITIONS } from './request.js';
import type { Control, SearchRequest, SortTerm } from './request.js';

type Single = Exclude<Control, 'sort' | 'fields' | 'facets'>;

/** Gathers what a request says besides its filters. */
export class ControlReader {
  private readonly sort: SortTerm[] = [];
  private readonly lists = { fields: [] as string[], facets: [] as string[] };
  private readonly singles: { [Word in Single]?: string | number | boolean } = {};

  constructor(
    private readonly definition: Definition,
    private readonly zones: Zones,
  ) {}

  requestWith(filters: SearchRequest['filters']): SearchRequest {
    const { fields, facets } = this.lists;
    const request = { filters, sort: this.sort, limit: this.definition.limit.default, fields, count: false, facets };
    return Object.assign(request, this.singles as Partial<SearchRequest>);
  }

  read(control: Control, given: string): void {
    const text = given.trim();
    if (text === '') return;
    if (control === 'sort') return readList(text, (item) => this.addSort(item));
    if (control === 'fields' || control === 'facets') return readList(text, (item) => this.addName(control, item));
    const value = this.valueOf(control, text);
    if ((this.singles[control] ?? value) !== value)
      throw new Fault('CONFLICT', 'It is given twice, with different values. Give one.');
    if (
      POSITIONS.some((word) => word === control) &&
      POSITIONS.some((word) => word !== control && word in this.singles)
    ) {
      throw positionConflict(this.definition);
    }
    this.singles[control] = value;
  }

  private valueOf(control: Single, text: string): string | number | boolean {
    if (control === 'after' || control === 'before') return text;
    if (control === 'count') return BOOLEAN.read(text, this.zones) === 'true';
    const { minimum: least, maximum: most } = rangeOf(control, this.definition);
    const number = /^\+?\d+$/.test(text) ? Number(text) : NaN;
    if (number >= least && number <= most) return number;
    throw invalid(`Expected a whole number from ${least}${control === 'limit' || number > most ? ` to ${most}` : ''}.`);
  }

  private addSort(item: string): void {
    const { sorts } = this.definition;
    const signed = item.trim().replace(/^[+-]/, '');
    const [, field = signed, direction] = (!sorts.has(signed) && /^(.+):(asc|desc)$/i.exec(signed)) || [];
    const descending = direction ? direction.toLowerCase() === 'desc' : item.trim().startsWith('-');
    requireName(field, sorts, 'It names a field that cannot be sorted by.');
    if (direction && signed !== item.trim())
      throw new Fault('CONFLICT', `It gives the direction of ${field} twice. Drop the sign.`);
    const earlier = this.sort.find((term) => term.field === field);
    if (earlier === undefined) this.sort.push({ field, descending });
    else if (earlier.descending !== descending)
      throw new Fault('CONFLICT', `It sorts by ${field} in both directions. Choose one.`);
  }

  private addName(control: 'fields' | 'facets', item: string): void {
    const { facets, rowKeys } = this.definition;
    const name = item.trim();
    if (control === 'facets') requireName(name, facets, 'It names a field that has no value counts.');
    else if (rowKeys) requireRowKey(name, rowKeys);
    const list = this.lists[control];
    if (!list.includes(name) && list.push(name) > MAX_COLUMNS)
      throw new Fault('LIMIT_EXCEEDED', `The list is too long. Keep it to ${MAX_COLUMNS} names.`);
  }
}

/** As many as a row can have. */
const MAX_COLUMNS = 1664;

type Names = ReadonlySet<string> | ReadonlyMap<string, unknown>;

function requireName(name: string, names: Names, problem: string): void {
  if (!names.has(name)) throw new Fault('INVALID_VALUE', problem, { given: name, known: () => [...names.keys()] });
}

export function requireRowKey(name: string, keys: Names): void {
  requireName(name, keys, 'It names a field that rows do not have.');
}

export function rangeOf(
  control: 'limit' | 'page' | 'offset',
  { limit }: Definition,
): { minimum: number; maximum: number } {
  if (control === 'offset') return { minimum: 0, maximum: Number.MAX_SAFE_INTEGER };
  return { minimum: 1, maximum: control === 'limit' ? limit.max : Math.floor(Number.MAX_SAFE_INTEGER / limit.max) };
}

export function positionConflict({ parameters }: Definition): Fault {
  return new Fault('CONFLICT', `Give only one of: ${POSITIONS.map((word) => parameters[word]).join(', ')}.`);
}
