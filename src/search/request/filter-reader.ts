import type { Definition } from '../definition.js';
import { Fault } from '../errors.js';
import { scalarFor } from '../fields/model.js';
import type { Zones } from '../fields/scalars.js';
import { readList } from './lists.js';
import type { Step, Target } from './meanings.js';
import { takesList, takesSeveral } from './request.js';
import type { Filter } from './request.js';

/** Filters that are ANDed, while they are being gathered. */
class Group {
  readonly filters: Filter[] = [];
  readonly groups = new Map<string, Group>();
  readonly members = new Map<string, Filter[][]>();
  readonly values = new Map<string, { readonly list: string[]; readonly seen: Set<string>; given: number }>();
}

/** Gathers a request's filters, key by key. A group appears only once it has a value, so blank ones leave no trace. */
export class FilterReader {
  private readonly root = new Group();
  private conditions = 0;

  constructor(
    private readonly definition: Definition,
    private readonly zones: Zones,
  ) {}

  get filters(): readonly Filter[] {
    return this.root.filters;
  }

  read(target: Target, text: string): void {
    const scalar = scalarFor(target.field, target.operator);
    const take = (item: string): void => this.add(target, scalar.read(scalar.isText ? item : item.trim(), this.zones));
    if (!scalar.isText && text.trim() === '') return;
    if (takesList(target.operator) && !target.isItem) readList(text, take);
    else take(text);
  }

  private add({ steps, name, field, operator, id }: Target, value: string): void {
    const { limits } = this.definition;
    const group = steps.reduce(enter, this.root);
    let values = group.values.get(id);
    if (values === undefined) {
      group.values.set(id, (values = { list: [], seen: new Set(), given: 0 }));
      group.filters.push({ kind: 'field', field: name, operator, values: values.list });
    }
    if (++values.given > limits.values)
      throw new Fault('LIMIT_EXCEEDED', `The list is too long. Keep it to ${limits.values} values.`);
    if (values.seen.has(value)) return;
    if (values.list.length > 0 && !takesSeveral(operator)) {
      throw new Fault(
        'CONFLICT',
        `${operator} takes one value, and got several. Give one, or put each in a member of and[…] or or[…].`,
      );
    }
    if ((values.list.length === 0 || field.expandsValues) && ++this.conditions > limits.conditions) {
      throw new Fault('LIMIT_EXCEEDED', `There are too many conditions. Keep to ${limits.conditions}.`);
    }
    values.seen.add(value);
    values.list.push(value);
  }
}

function enter(parent: Group, { kind, name }: Step): Group {
  const id = `${kind} ${name}`;
  let group = parent.groups.get(id);
  if (group !== undefined) return group;
  parent.groups.set(id, (group = new Group()));
  const { filters } = group;
  if (kind === 'not') {
    parent.filters.push({ kind, filters });
  } else if (kind === 'some' || kind === 'none') {
    parent.filters.push({ kind, field: name, filters });
  } else {
    let members = parent.members.get(kind);
    if (members === undefined) {
      parent.members.set(kind, (members = []));
      parent.filters.push({ kind, members });
    }
    members.push(filters);
  }
  return group;
}
