import { compareSearches } from '../search/compare.js';

await compareSearches(16);
