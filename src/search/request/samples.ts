import type { Definition } from '../definition.js';
import { SearchError } from '../errors.js';
import { leavesOf, scalarFor } from '../fields/model.js';
import type { Leaf } from '../fields/model.js';
import { keyOf } from './keys.js';
import { parserOf } from './parse.js';
import type { SearchRequest } from './request.js';

/** A request that asks for one thing. */
export interface Sample {
  readonly kind: 'filter' | 'sort' | 'fields' | 'facets';
  /** The field or the row's key that it is about. */
  readonly name: string;
  readonly text: string;
  readonly request: SearchRequest;
}

/** Nearly every kind of field takes one of these. */
const VALUES = ['1', 'true', '2024-01-31', '00000000-0000-0000-0000-000000000000', 'abc', '\\x00'];

/**
 * Each field with each of its operators, each sort, each key of a row and each facet. A custom field's SQL may depend on
 * its value, so it also gets each of its labels, and those of `extra` that it takes.
 */
export function samplesOf(definition: Definition, extra: readonly string[] = []): Sample[] {
  const { parameters, fields, sorts, facets, rowKeys = [], timeZone } = definition;
  const parse = parserOf(definition);
  const samples = new Map<string, Sample>();
  const add = (kind: Sample['kind'], name: string, ...pairs: [string, string][]): boolean => {
    try {
      const text = pairs.map((pair) => pair.join('=')).join('&');
      samples.set(text, { kind, name, text, request: parse(new URLSearchParams(pairs), timeZone) });
      return true;
    } catch (error) {
      if (error instanceof SearchError) return false;
      throw error;
    }
  };

  for (const leaf of leavesOf(fields)) {
    const { path, field } = leaf;
    for (const operator of field.operators) {
      const key = operator === 'eq' ? keyOfLeaf(leaf) : keyOf(keyOfLeaf(leaf), operator);
      const { enum: labels = [], type } = scalarFor(field, operator).schema as { enum?: string[]; type: string };
      [...labels.filter(Boolean), ...VALUES].some((value) => add('filter', path, [key, value]));
      if (!field.expandsValues || operator !== field.operators[0]) continue;
      for (const value of [...labels, ...extra, ...(type === 'boolean' ? ['false'] : [])])
        add('filter', path, [key, value]);
    }
    if (sorts.has(path))
      add('sort', path, ...(field.order?.rank ? [[path, 'abc'] as [string, string]] : []), [parameters.sort, path]);
  }
  for (const key of rowKeys) add('fields', key, [parameters.fields, key]);
  for (const name of facets.keys()) add('facets', name, [parameters.facets, name]);
  return [...samples.values()];
}

function keyOfLeaf({ name, relations }: Leaf): string {
  return keyOf(
    relations.reduce((prefix, relation) => keyOf(keyOf(prefix, relation.name), 'some'), ''),
    name,
  );
}
