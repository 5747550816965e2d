import type TS from 'typescript';
import type { Edit } from '../findings.js';
import { ts } from '../source/compiler.js';
import type { Claim } from './claims.js';
import type { RowTypes, Sighting } from './rows.js';

/** A place that holds a row type, or could, with the different rows that one statement gives it. */
export interface Claimed {
  readonly claim: Claim;
  readonly sightings: readonly Sighting[];
  /** Every variant of the statement has been described. */
  readonly isWhole: boolean;
}

/** What `--fix` writes, by the node that holds each row type. Several statements may share one. */
export function editsFor(
  rowTypes: RowTypes,
  statements: readonly { readonly claims: readonly Claimed[] }[],
): Map<TS.Node, Edit> {
  const byHolder = new Map<TS.Node, Claimed[]>();
  for (const each of statements.flatMap(({ claims }) => claims))
    byHolder.set(each.claim.holder, [...(byHolder.get(each.claim.holder) ?? []), each]);
  const edits = new Map<TS.Node, Edit>();
  for (const [holder, all] of byHolder) {
    const edit =
      all.every(({ isWhole }) => isWhole) &&
      editFor(
        rowTypes,
        (all[0] as Claimed).claim,
        all.flatMap(({ sightings }) => sightings),
      );
    if (edit) edits.set(holder, edit);
  }
  return edits;
}

function editFor(rowTypes: RowTypes, claim: Claim, all: readonly Sighting[]): Edit | undefined {
  const { written, insertAt, holder } = claim;
  // What is seen to run it says more than that it is exported.
  const [{ runners }] = [...all].sort((a, b) => a.runners.length - b.runners.length) as [Sighting];
  const sightings = all.map((each) => (each.runners.length > runners.length ? { ...each, runners } : each));
  const isInline = written !== undefined && !someReference(written);
  const isWrong = isInline && sightings.some((each) => rowTypes.faultsOf(claim, each).length > 0);
  const text = insertAt !== undefined || isWrong ? rowTypes.textFor(claim, sightings) : undefined;
  if (text === undefined) return undefined;
  const file = holder.getSourceFile();
  return written
    ? { file, start: written.getStart(), end: written.end, text }
    : { file, start: insertAt as number, end: insertAt as number, text: `<${text}>` };
}

/** Whether a type that is no object literal is built from named ones, as `User & { n: number }` is. */
function someReference(type: TS.TypeNode): boolean {
  if (ts.isUnionTypeNode(type))
    return type.types.some((member) => ts.isTypeLiteralNode(member) || someReference(member));
  return !ts.isTypeLiteralNode(type) && !ts.isToken(type) && !ts.isLiteralTypeNode(type);
}
