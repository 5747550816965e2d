import type { Token } from '../core/internal.js';

export type Direction = 'up' | 'down';

/** As dbmate, goose, sql-migrate and node-pg-migrate mark a direction. */
const SECTION = /^--[\s-]*(?:(?:migrate:\s*|\+goose\s+|\+migrate\s+)(up|down)\b|(up|down)\s+migration[\s:-]*$)/i;
/** Our marker, then those of postgres-migrations and Atlas; then dbmate's and sql-migrate's, which follow a direction. */
export const NO_TRANSACTION =
  /^--\s*(?:no-transaction\s*$|postgres-migrations\s+disable-transaction|atlas:txmode\s+none|(?:migrate:|\+migrate\s+)(?:up|down)\s.*(?:transaction:false|notransaction))/i;
/** It holds for both directions, wherever it stands. */
export const GOOSE_NO_TRANSACTION = /^--\s*\+goose\s+no\s+transaction/i;
/** Where goose fills in environment variables. It goes by lines, so these markers count inside a function's body too. */
export const GOOSE_ENVSUB =
  /^[ \t]*--\s*\+goose\s+envsub\s+on\b[^]*?(?=^[ \t]*--\s*\+goose\s+envsub\s+off\b|(?![^]))/gim;
/** sql-migrate and node-pg-migrate skip what stands above these. */
export const SKIPS_WHAT_PRECEDES = /^--[\s-]*(?:\+migrate\s+up|up\s+migration)/i;

/** The direction that a comment starts, if it is a marker on a line of its own. */
export function sectionOf(text: string, comment: Token): Direction | undefined {
  const [, tagged, worded] = (startsLine(text, comment) && SECTION.exec(comment.text)) || [];
  return (tagged ?? worded)?.toLowerCase() as Direction | undefined;
}

export function startsLine(text: string, { start }: Token): boolean {
  let at = start - 1;
  while (text[at] === ' ' || text[at] === '\t') at--;
  return at < 0 || text[at] === '\n';
}
