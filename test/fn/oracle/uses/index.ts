import type { Operand } from '../operands.js';
import type { Use, Uses } from '../use.js';
import { aggregates } from './aggregates.js';
import { arithmetic } from './arithmetic.js';
import { arrays } from './arrays.js';
import { conditional } from './conditional.js';
import { dates } from './dates.js';
import { fullText } from './full-text.js';
import { general } from './general.js';
import { documents } from './json.js';
import { overloads } from './overloads.js';
import { ranges } from './ranges.js';
import { strings } from './text.js';
import { windows } from './windows.js';

const TOPICS = [
  general,
  conditional,
  arithmetic,
  strings,
  dates,
  documents,
  arrays,
  ranges,
  fullText,
  aggregates,
  windows,
];

const listed = (topic: Uses): { name: string; use: Use }[] =>
  Object.entries(topic).flatMap(([name, uses]) => [uses].flat().map((use) => ({ name, use })));

const signature = (name: string, operands: readonly Operand[]): string =>
  `${name} ${operands.map((each) => each.name).join()}`;

const OVERLOADS = listed(overloads);
const OVERLOADED = new Set(OVERLOADS.flatMap(({ name, use }) => use.combinations.map((each) => signature(name, each))));

/** An overload takes the place of what its topic says of the same types. */
export const USES: readonly { name: string; use: Use }[] = [
  ...TOPICS.flatMap(listed).map(({ name, use }) => ({
    name,
    use: { ...use, combinations: use.combinations.filter((each) => !OVERLOADED.has(signature(name, each))) },
  })),
  ...OVERLOADS,
];
