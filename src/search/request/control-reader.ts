import type { Definition } from '../definition.js';
import { Fault, invalid } from '../errors.js';
import { fieldAt, flatten } from '../fields/model.js';
import type { ValueField } from '../fields/model.js';
import { BOOLEAN } from '../fields/scalars.js';
import { suggest } from '../suggest.js';
import { readList } from './lists.js';
import { POSITIONS } from './request.js';
import type { Control, SearchRequest, SortTerm } from './request.js';

type Single = Exclude<Control, 'sort' | 'fields' | 'facets'>;

/** The names that `sort` or `facets` may list. */
export function namesFor(control: 'sort' | 'facets', definition: Definition): string[] {
  return flatten(definition.fields).flatMap(([name, field]) =>
    field.kind === 'value' && offers(control, name, field, definition) ? name : [],
  );
}

function offers(control: 'sort' | 'facets', name: string, field: ValueField, { key }: Definition): boolean {
  return control === 'facets' ? field.facet !== undefined : field.order?.isOffered === true || key.includes(name);
}

/** Gathers what a request says besides its filters. */
export class ControlReader {
  private readonly sort: SortTerm[] = [];
  private readonly lists = { fields: [] as string[], facets: [] as string[] };
  private readonly singles: { [Word in Single]?: string | number | boolean } = {};

  constructor(private readonly definition: Definition) {}

  requestWith(filters: SearchRequest['filters']): SearchRequest {
    const { fields, facets } = this.lists;
    const request = { filters, sort: this.sort, limit: this.definition.limit.default, fields, count: false, facets };
    return Object.assign(request, this.singles as Partial<SearchRequest>);
  }

  read(control: Control, given: string): void {
    const text = given.trim();
    if (text === '') return;
    if (control === 'sort') return readList(text, (item) => this.addSort(item.trim()));
    if (control === 'fields' || control === 'facets')
      return readList(text, (item) => this.addName(control, item.trim()));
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
    const { max } = this.definition.limit;
    if (control === 'after' || control === 'before') return text;
    if (control === 'count') return BOOLEAN.read(text, { request: 'UTC', definition: 'UTC' }) === 'true';
    const least = control === 'offset' ? 0 : 1;
    const most = { limit: max, offset: Number.MAX_SAFE_INTEGER, page: Math.floor(Number.MAX_SAFE_INTEGER / max) }[
      control
    ];
    const number = /^\+?\d+$/.test(text) ? Number(text) : NaN;
    if (number >= least && number <= most) return number;
    throw invalid(`Expected a whole number from ${least}${control === 'limit' || number > most ? ` to ${most}` : ''}.`);
  }

  private addSort(item: string): void {
    const field = item.replace(/^[+-]/, '');
    const descending = item.startsWith('-');
    this.requireOffer('sort', field, 'It names a field that cannot be sorted by.');
    const earlier = this.sort.find((term) => term.field === field);
    if (earlier === undefined) this.sort.push({ field, descending });
    else if (earlier.descending !== descending)
      throw new Fault('CONFLICT', `It sorts by ${field} in both directions. Choose one.`);
  }

  private addName(control: 'fields' | 'facets', name: string): void {
    const { items } = this.definition.selection;
    if (control === 'facets') this.requireOffer(control, name, 'It names a field that has no value counts.');
    else if (!items.has(name)) throw invalid(`It names a field that rows do not have. ${suggest(name, items.keys())}`);
    if (!this.lists[control].includes(name)) this.lists[control].push(name);
  }

  private requireOffer(control: 'sort' | 'facets', name: string, problem: string): void {
    const field = fieldAt(this.definition.fields, name);
    if (field?.kind === 'value' && offers(control, name, field, this.definition)) return;
    throw invalid(`${problem} ${suggest(name, namesFor(control, this.definition))}`);
  }
}

export function positionConflict({ parameters }: Definition): Fault {
  return new Fault('CONFLICT', `Give only one of: ${POSITIONS.map((word) => parameters[word]).join(', ')}.`);
}
