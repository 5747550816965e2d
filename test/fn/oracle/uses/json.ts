import * as fn from 'sqlweave/fn';
import { Check, MayFail, anyOf, fail, isObject, mayFailIf } from '../model/expected.js';
import { compareRatios, parseRatio } from '../model/ratios.js';
import type { Ratio } from '../model/ratios.js';
import { elementsOf, isFinite, jsOf, printed, ratioOf, textOf } from '../model/values.js';
import { COLUMNS, arrayOf, bigint, boolean, columnsOf, holding, integer, is, isNumber, isOneOf } from '../operands.js';
import { json, jsonb, text, texts, varchar } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { example, number, pairs, parameter, plain, singly, textParameter, varying, verdictOf, word } from '../use.js';
import type { Parameter, Use, Uses } from '../use.js';
import { A_DATE_OBJECT, strictly } from './dates.js';

type Step = string | number;

const VALUES = ['{"a": [1, 2], "b": null}', '[1, "a"]', '"a"', '1.5', '[]'].map((each) => plain(jsonb, each));
const isJson = (operand: Operand) => verdictOf(is(operand, 'json'));
const DOCUMENT: Parameter = { usual: jsonb, operands: [...COLUMNS, ...VALUES], verdict: isJson };

const documentOf = (cell: Cell): any => JSON.parse(cell.text);
const stepsOf = (cell: Cell): string[] => elementsOf(cell).map((each) => textOf(each as Cell));

/** Arrays of keys. With `hasIndexes`, arrays of numbers compile too. Any of them may be read as its text. */
function keysParameter(hasIndexes: boolean, ...samples: string[][]): Parameter {
  const lists = samples.map((sample) => JSON.stringify(sample));
  const columns = columnsOf('string[]', ...(hasIndexes ? ['number[]'] : [])).map((each) => {
    const element = each.element as Operand;
    if (is(element, 'text')) return holding(each, ...lists);
    return isNumber(element) ? arrayOf(element, ['0'], ['-1']) : each;
  });
  const mixed = hasIndexes ? [plain(texts, '["a","0"]', ['a', 0]), plain(texts, '["-1"]', [-1])] : [];
  const values = lists.map((list) => plain(texts, list));
  return parameter(values[0] as Operand, [...columns, ...values, ...mixed], ({ element = text }) =>
    verdictOf(isOneOf(element, text, varchar), true),
  );
}

const KEYS = keysParameter(false, ['a', 'b'], ['a', 'z'], []);
const PATH = keysParameter(true, ['a'], ['a', '1'], ['z', 'y'], ['0']);

function child(value: any, step: Step): unknown {
  if (typeof step === 'number') return Array.isArray(value) ? value.at(step) : undefined;
  return isObject(value) ? value[step] : undefined;
}

/** As `jsonb` is printed, and as the `json` operands are written. */
const written = (value: unknown): string => JSON.stringify(value).replace(/[,:]/g, '$& ');

function getting(name: 'jsonGet' | 'jsonGetText', convert: (value: unknown) => unknown): Use[] {
  return [['a'], ['a', -1], ['a', 'b'], [1], ['1'], [-1], [9], [2.5]].map((path: Step[]) => ({
    label: JSON.stringify(path),
    combinations: singly(path[0] === 2.5 ? VALUES : DOCUMENT.operands),
    build: ([document]) => fn[name](document, ...(path as [Step])),
    verdict: (document) => (path[0] === 2.5 ? 'either' : isJson(document)),
    model([cell]: [Cell]) {
      if (path[0] === 2.5) return new MayFail(null);
      const document = documentOf(cell);
      // The server may take a scalar of `jsonb` for an array of one.
      if (path[0] === -1 && (typeof document !== 'object' || document === null))
        return anyOf(null, document === null ? null : convert(document));
      const found = path.reduce(child, document) ?? null;
      return found === null ? null : convert(found);
    },
    returns: name === 'jsonGet' ? 'Json' : 'string',
    nulls: 'also',
  }));
}

function contains(whole: any, part: any, isTop = true): boolean {
  if (Array.isArray(part))
    return Array.isArray(whole) && part.every((item) => whole.some((each) => contains(each, item, false)));
  if (isObject(part))
    return isObject(whole) && Object.keys(part).every((key) => key in whole && contains(whole[key], part[key], false));
  return whole === part || (isTop && Array.isArray(whole) && whole.includes(part));
}

const hasKey = (document: unknown, key: string): boolean =>
  isObject(document) ? key in document : [document].flat().includes(key);

/** Sets the value at a path, or with `undefined` removes it. */
function edited(document: any, path: string[], value: unknown, isTop = true): unknown {
  const [step, ...rest] = path;
  if (typeof document !== 'object' || document === null) return isTop ? fail() : document;
  if (step === undefined) return document;
  const next = (old: unknown): unknown =>
    rest.length === 0 ? value : old === undefined ? old : edited(old, rest, value, false);
  if (!Array.isArray(document))
    return Object.fromEntries(
      Object.entries({ ...document, [step]: next(document[step]) }).filter(([, each]) => each !== undefined),
    );
  if (document.length === 0 && value === undefined) return document;
  if (!/^-?\d+$/.test(step)) fail();
  const at = Number(step) < 0 ? document.length + Number(step) : Number(step);
  const items = at < 0 ? [next(undefined), ...document] : document.toSpliced(at, 1, next(document[at]));
  return items.filter((each) => each !== undefined);
}

function stripped(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(stripped);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, each]) => (each === null ? [] : [[key, stripped(each)]])),
  );
}

/** Whether a JavaScript number would be another number. */
function isRounded(cell: Cell | null): boolean {
  if (cell && is(cell.of, 'array')) return elementsOf(cell).some(isRounded);
  if (!cell || !isNumber(cell.of) || !isFinite(cell)) return false;
  return compareRatios(ratioOf(cell), parseRatio(String(Number(cell.text))) as Ratio) !== 0;
}

function asJson(cell: Cell | null, zone: string): unknown {
  if (cell === null) return null;
  const { of, text } = cell;
  if (is(of, 'array')) return elementsOf(cell).map((each) => asJson(each, zone));
  if (is(of, 'json') || isOneOf(of, boolean)) return jsOf(cell, zone);
  if (isRounded(cell))
    return new Check(
      () => `every digit of ${text}`,
      (got) => typeof got !== 'number' && String(got) === text,
    );
  if (isNumber(of)) return isFinite(cell) ? Number(text) : text;
  if (!is(of, 'timestamp', 'instant')) return printed(cell, zone);
  return printed(cell, zone)
    .replace(' ', 'T')
    .replace(/(?<=:\d\d(?:\.\d+)?)[+-]\d\d(?!:)/, '$&:00');
}

const ANY = [
  ...COLUMNS,
  number(2),
  number(0.1),
  word('a'),
  plain(boolean, 't'),
  plain(text, null),
  plain(jsonb, '{"a": 1}'),
];
const PARTS = [...ANY, plain(bigint, '9007199254740993'), A_DATE_OBJECT];

const BIG = 9007199254740993n;
/** A `bigint` in built JSON stays exact through an edit, or is refused. */
const keepsDigits = (edit: (built: unknown) => unknown): Use => ({
  ...example(
    'a built bigint',
    () => edit(fn.jsonBuildObject({ n: BIG })),
    'Json',
    new MayFail({
      n: new Check(
        () => `${BIG}`,
        (got) => String(got) === String(BIG),
      ),
    }),
  ),
  verdict: () => 'either',
});

const JSON_PATHS: Record<string, (document: any) => boolean> = {
  '$.a': (document) => isObject(document) && 'a' in document,
  '$.a[*] ? (@ > 1)': (document) => Array.isArray(document?.a) && document.a.some((each: number) => each > 1),
};

const ofDocument = (returns: string, model: (document: any) => unknown): Use => ({
  ...varying([DOCUMENT]),
  model: ([cell]) => model(documentOf(cell)),
  returns,
});

const ofTwo = (returns: string, model: (a: any, b: any) => unknown): Use => ({
  combinations: [...varying([DOCUMENT, DOCUMENT]).combinations, [json, json]],
  verdict: varying([DOCUMENT, DOCUMENT]).verdict,
  model: ([a, b]) => model(documentOf(a), documentOf(b)),
  returns,
});

const JSON_PATH = strictly(textParameter(...Object.keys(JSON_PATHS)));

export const documents: Uses = {
  jsonGet: getting('jsonGet', (value) => value),
  jsonGetText: getting('jsonGetText', (value) => (typeof value === 'string' ? value : written(value))),
  jsonContains: ofTwo('boolean', contains),
  jsonHasKey: {
    ...varying([DOCUMENT, textParameter('a', 'b', '')]),
    model: ([document, key]) => hasKey(documentOf(document), textOf(key)),
    returns: 'boolean',
  },
  jsonHasAnyKey: {
    ...varying([DOCUMENT, KEYS]),
    model: ([document, keys]) => stepsOf(keys).some((key) => hasKey(documentOf(document), key)),
    returns: 'boolean',
  },
  jsonHasAllKeys: {
    ...varying([DOCUMENT, KEYS]),
    model: ([document, keys]) => stepsOf(keys).every((key) => hasKey(documentOf(document), key)),
    returns: 'boolean',
  },
  jsonPathExists: {
    ...varying([DOCUMENT, { ...JSON_PATH, verdict: (path) => verdictOf(!!path.plain, is(path, 'text')) }]),
    model: ([document, path]) => JSON_PATHS[textOf(path)]?.(documentOf(document)),
    returns: 'boolean',
    nulls: 'also',
  },
  jsonTypeof: ofDocument('string', (value) =>
    value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value,
  ),
  jsonArrayLength: ofDocument('number', (value) => (Array.isArray(value) ? value.length : fail())),
  jsonArrayElements: { ...ofDocument('Json', (value) => (Array.isArray(value) ? value : fail())), shape: 'set' },
  jsonStripNulls: [ofDocument('Json', stripped), keepsDigits((built) => fn.jsonStripNulls(built))],
  jsonMerge: [
    ofTwo('Json', (a, b) => (isObject(a) && isObject(b) ? { ...a, ...b } : [a, b].flat())),
    keepsDigits((built) => fn.jsonMerge(built, {})),
  ],
  jsonRemove: [
    {
      ...varying([DOCUMENT, PATH]),
      model: ([document, path]) => edited(documentOf(document), stepsOf(path), undefined),
      returns: 'Json',
    },
    keepsDigits((built) => fn.jsonRemove(built, ['z'])),
  ],
  jsonSet: [
    {
      ...varying([DOCUMENT, PATH, { usual: number(7), operands: [], verdict: () => 'answer' }]),
      model: ([document, path]) => edited(documentOf(document), stepsOf(path), 7),
      returns: 'Json',
    },
    {
      label: "at ['a'] of {}",
      combinations: singly([...ANY, plain(bigint, '2')]),
      build: ([value]) => fn.jsonSet({}, ['a'], value),
      verdict: (value) => verdictOf(!value.plain || value.js !== 'bigint', true),
      model: ([value], { zone }) => mayFailIf(isRounded(value), { a: asJson(value, zone) }),
      returns: 'Json',
      nulls: 'never',
    },
    keepsDigits((built) => fn.jsonSet(built, ['z', 'y'], 1)),
  ],
  toJson: {
    combinations: singly(PARTS),
    verdict: () => 'answer',
    model: ([value], { zone }) => mayFailIf(isRounded(value), asJson(value, zone)),
    returns: 'Json',
  },
  jsonBuildObject: {
    combinations: singly(PARTS),
    build: ([value]) => fn.jsonBuildObject({ value, "it's": 1 }),
    verdict: () => 'answer',
    model: ([value], { zone }) => ({ value: jsOf(value, zone), "it's": 1 }),
    returns: 'object',
    nulls: 'never',
  },
  jsonBuildArray: {
    combinations: [[], ...pairs(PARTS, [word('a')]), ...pairs([integer], PARTS)],
    verdict: () => 'answer',
    model: (cells: Cell[], { zone }) => cells.map((cell) => jsOf(cell, zone)),
    returns: 'unknown[]',
    nulls: 'never',
  },
};
