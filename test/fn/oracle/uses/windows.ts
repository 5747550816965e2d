import * as fn from 'sqlweave/fn';
import { fail } from '../model/expected.js';
import { among, countOf, jsOf, orders } from '../model/values.js';
import { COLUMNS, holding, integer, text } from '../operands.js';
import type { Cell } from '../operands.js';
import { number, pairs, singly, verdictOf } from '../use.js';
import type { Use, Uses } from '../use.js';
import { ALIKE, sharing } from './conditional.js';

const TIED = [holding(integer, '1', '1', '2', '3', '3'), holding(text, 'a', 'b', 'b')];

/** The model gets, for one row, how many of its group's rows sort before it and how many with it. */
function ranking(
  name: 'rank' | 'denseRank' | 'percentRank' | 'cumeDist',
  model: (before: Cell[], tied: number, size: number) => number,
): Use {
  return {
    combinations: singly(TIED),
    build: ([value], { window }) => fn[name]().over({ ...window, orderBy: value }),
    verdict: () => 'answer',
    model: (_, { group, zone }) =>
      group.map((cell) => {
        const before = group.filter((other) => other && (!cell || orders(other, cell, zone)[0] === -1)) as Cell[];
        return model(before, group.filter((other) => other?.text === cell?.text).length, group.length);
      }),
    returns: 'number',
    nulls: 'never',
    shape: 'window',
  };
}

/** A count is a plain number, by the signatures. */
const COUNTS = [1, 2, 0, -1, 2.5].map(number);
const counting: Use['verdict'] = (_, count) => verdictOf(count?.family !== 'float', true);

function shifting(name: 'lag' | 'lead', sign: number): Use[] {
  const common = { returns: ({ js }) => js, nulls: 'own', shape: 'window' } satisfies Partial<Use>;
  return [
    {
      ...common,
      combinations: [...singly(COLUMNS), ...pairs([integer], COUNTS)],
      build: (args, { window }) => fn[name](...(args as [unknown])).over(window),
      verdict: counting,
      model: ([, rows], { group, zone }) =>
        group.map((_, at) => jsOf(group[at + sign * (rows ? countOf(rows) : 1)] ?? null, zone)),
    },
    {
      ...common,
      label: 'with a default',
      combinations: ALIKE.filter(([first]) => !first.plain),
      build: ([value, otherwise], { window }) => fn[name](value, 1, otherwise).over(window),
      verdict: sharing,
      model: ([, otherwise], { group, operands, zone }) =>
        group.map((_, at) => among(at + sign in group ? group[at + sign] : otherwise, operands, zone)),
    },
  ];
}

/** The frame ends at the current row, so the model gets the rows so far. */
function picking(name: 'firstValue' | 'lastValue' | 'nthValue', pick: (count: number, position: Cell) => number): Use {
  return {
    combinations: name === 'nthValue' ? [...pairs(COLUMNS, [number(2)]), ...pairs([integer], COUNTS)] : singly(COLUMNS),
    build: (args, { window }) => fn[name](...(args as [unknown, number])).over(window),
    verdict: counting,
    model: ([, position], { group, zone }) =>
      group.map((_, at) => jsOf(group.slice(0, at + 1)[pick(at + 1, position)] ?? null, zone)),
    returns: ({ js }) => js,
    nulls: 'own',
    shape: 'window',
  };
}

const positive = (cell: Cell): number => (countOf(cell) > 0 ? countOf(cell) : fail());

export const windows: Uses = {
  rowNumber: {
    combinations: [[integer]],
    build: (_, { window }) => fn.rowNumber().over(window),
    verdict: () => 'answer',
    model: (_, { group }) => group.map((_, at) => at + 1),
    returns: 'number',
    nulls: 'never',
    shape: 'window',
  },
  rank: ranking('rank', (before) => before.length + 1),
  denseRank: ranking('denseRank', (before) => new Set(before.map((cell) => cell.text)).size + 1),
  percentRank: ranking('percentRank', (before, _, size) => (size > 1 ? before.length / (size - 1) : 0)),
  cumeDist: ranking('cumeDist', (before, tied, size) => (before.length + tied) / size),
  ntile: {
    combinations: pairs([integer], COUNTS),
    build: ([, buckets], { window }) => fn.ntile(buckets).over(window),
    verdict: counting,
    model: ([, buckets], { group }) =>
      group.map((_, at) => Math.floor((at * Math.min(positive(buckets), group.length)) / group.length) + 1),
    returns: 'number',
    nulls: 'never',
    shape: 'window',
  },
  lag: shifting('lag', -1),
  lead: shifting('lead', 1),
  firstValue: picking('firstValue', () => 0),
  lastValue: picking('lastValue', (count) => count - 1),
  nthValue: picking('nthValue', (_, position) => positive(position) - 1),
};
