import { join, sql, type Fragment } from 'sqlweave';
import { nest } from './inputs.js';

/** Terabytes of text, in forty nodes. */
export const endlessFragment = () => nest<Fragment<any, never>>(40, sql`1`, (inner) => sql`${inner} + ${inner}`);

export const tooManyValues = () => sql`select ${join(Array(200_000).fill(0))}`;
