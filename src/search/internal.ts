// What `check` uses of search. None of it is published.
export { readDefinition } from './definition.js';
export { Queries } from './sql/queries.js';
export { samplesOf } from './request/samples.js';
