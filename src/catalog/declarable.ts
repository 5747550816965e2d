import type { ConstraintDescription } from './description.js';

/** Whether a declaration can stand for it. If not, it would claim more than the server holds to, or something else. */
export function isDeclarable({ kind, valid, enforced, temporal, references }: ConstraintDescription): boolean {
  const isUnprovenKey = !valid && (kind === 'primaryKey' || kind === 'unique');
  return kind !== 'exclusion' && enforced && !temporal && !isUnprovenKey && !references?.setColumns.length;
}
