// Defining
export { defineSearch } from './search.js';
export type { Search } from './search.js';
export { field } from './fields/field.js';
export type { Field } from './fields/model.js';
export type { JsonShape } from './fields/json-field.js';

// Requests and results
export type { Filter, SearchRequest } from './request/request.js';
export type { Page } from './run.js';
export { SearchError } from './errors.js';
export type { SearchIssue } from './errors.js';
