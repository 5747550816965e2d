import type { Definition } from '../definition.js';
import { Fault, invalid } from '../errors.js';
import { scalarFor } from '../fields/model.js';
import { holdsEmptyText } from '../fields/scalars.js';
import type { Zones } from '../fields/scalars.js';
import { readList } from './lists.js';
import type { Step, Target } from './meanings.js';
import { takesList, takesSeveral } from './request.js';
import type { Filter } from './request.js';

/** Those of one condition. `given` counts the repeats too. */
interface Values {
  readonly list: string[];
  readonly seen: Set<string>;
  given: number;
}

/** Filters that are ANDed, while they are being gathered. */
class Group {
  readonly filters: Filter[] = [];
  readonly groups = new Map<string, Group>();
  readonly members = new Map<string, Filter[][]>();
  readonly values = new Map<string, Values>();
}

/** Gathers a request's filters, key by key. A group appears only once it has a value, so blank ones leave no trace. */
export class FilterReader {
  private readonly root = new Group();
  private conditions = 0;
  private relations = 0;
  private searched = 0;

  constructor(
    private readonly definition: Definition,
    private readonly zones: Zones,
  ) {}

  get filters(): readonly Filter[] {
    return this.root.filters;
  }

  read(target: Target, text: string): void {
    const scalar = scalarFor(target.field, target.operator);
    const keepsSpaces = scalar.keepsSpaces || (scalar.mayBeText && takesList(target.operator));
    let values: Values | undefined;
    const take = (item: string): void => {
      const value = scalar.read(keepsSpaces ? item : item.trim(), this.zones);
      this.add(target, (values ??= this.valuesOf(target)), value);
    };
    if (isBlank(target, text)) return;
    if (!takesList(target.operator) || target.isItem) return take(text);
    if (scalar.doubtfulComma?.test(text))
      throw invalid('A comma parts the numbers of a list. Write each with no separator, and with no zero in front.');
    readList(text, take);
  }

  private valuesOf({ steps, name, operator, id }: Target): Values {
    const group = steps.reduce(this.enter, this.root);
    let values = group.values.get(id);
    if (values === undefined) {
      group.values.set(id, (values = { list: [], seen: new Set(), given: 0 }));
      group.filters.push({ kind: 'field', field: name, operator, values: values.list });
    }
    return values;
  }

  private add({ field, operator }: Target, values: Values, value: string): void {
    const { limits } = this.definition;
    if (++values.given > limits.values)
      throw new Fault('LIMIT_EXCEEDED', `The list is too long. Keep it to ${limits.values} values.`);
    if (values.seen.size === values.seen.add(value).size) return;
    if (values.list.length > 0 && !takesSeveral(operator)) {
      throw new Fault(
        'CONFLICT',
        `${operator} takes one value, and got several. Give one, or put each in a member of and[…] or or[…].`,
      );
    }
    if ((values.list.length === 0 || field.expandsValues) && ++this.conditions > limits.conditions) {
      throw new Fault('LIMIT_EXCEEDED', `There are too many conditions. Keep to ${limits.conditions}.`);
    }
    const { maxTotalLength } = field.scalar;
    if (maxTotalLength !== undefined && (this.searched += [...value].length) > maxTotalLength)
      throw new Fault('LIMIT_EXCEEDED', `The searches are too long. Keep them to ${maxTotalLength} characters in all.`);
    values.list.push(value);
  }

  private readonly enter = (parent: Group, step: Step): Group => {
    const known = parent.groups.get(step.id);
    if (known) return known;
    const { conditions } = this.definition.limits;
    if ((step.kind === 'some' || step.kind === 'none') && ++this.relations > conditions)
      throw new Fault('LIMIT_EXCEEDED', `There are too many groups of some and none. Keep to ${conditions}.`);
    return addGroup(parent, step);
  };
}

/** A blank is no filter. But as an item of a list it is the empty text, where the field can hold that. */
function isBlank({ field, operator, isItem }: Target, text: string): boolean {
  const scalar = scalarFor(field, operator);
  if ((scalar.keepsSpaces ? text : text.trim()) !== '') return false;
  return !(isItem && takesList(operator) && holdsEmptyText(scalar));
}

function addGroup(parent: Group, { kind, name, id }: Step): Group {
  const group = new Group();
  parent.groups.set(id, group);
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
