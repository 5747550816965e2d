// Import it as `import * as fn from 'sqlweave/fn'`, which lets a bundler drop what is not used.
export * from './arithmetic.js';
export * from './conditional.js';
export * from './general.js';
export * from './text.js';
export * from './dates.js';
export {
  jsonGet,
  jsonGetText,
  jsonContains,
  jsonHasKey,
  jsonHasAnyKey,
  jsonHasAllKeys,
  jsonPathExists,
} from './json.js';
export { jsonTypeof, jsonArrayLength, jsonArrayElements, toJson, jsonBuildObject, jsonBuildArray } from './json.js';
export { jsonSet, jsonRemove, jsonMerge, jsonStripNulls } from './json.js';
export * from './arrays.js';
export * from './series.js';
export * from './ranges.js';
export * from './full-text.js';
export * from './aggregates.js';
export * from './grouping.js';
export * from './windows.js';
export type { Window } from './over.js';
