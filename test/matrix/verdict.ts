import type { Facts } from './facts.js';
import type { Leg } from './legs.js';
import { OLDEST_PG } from './oldest-pg.js';
import { SKIPS } from './skips.js';

export interface Verdict {
  readonly columns: Readonly<Record<string, string | number>>;
  readonly notes: string[];
  /** The leg passed if there are none. */
  readonly problems: string[];
}

const versionsIn = (facts: readonly { version: string }[]) => [...new Set(facts.map(({ version }) => version))].sort();

/** Compares what ran with what the leg claims. A run of chosen files need not reach every program, folder and skip. */
export function judge(leg: Leg, facts: Facts, isWhole: boolean): Verdict {
  const notes: string[] = [];
  const problems: string[] = [];

  function versionsOf(kind: 'postgres' | 'node' | 'pg', expected?: string | number): string {
    const seen = versionsIn(facts(kind));
    const isExpected = (version: string) => expected === undefined || `${version}.`.startsWith(`${expected}.`);
    if (seen.length === 0) problems.push(`No process reported its version of ${kind}.`);
    else if (!seen.every(isExpected)) problems.push(`Expected ${kind} ${expected}, but ${seen.join(' and ')} ran.`);
    return seen.join(', ');
  }

  const testsThat = (state: string) => facts('test').filter((test) => test.state === state);
  const columns = {
    PostgreSQL: versionsOf('postgres', leg.postgres),
    Node: versionsOf('node', leg.node),
    pg: versionsOf('pg', leg.variant === 'oldest-pg' ? OLDEST_PG : undefined),
    passed: testsThat('passed').length,
    failed: testsThat('failed').length,
    skipped: testsThat('skipped').length,
  };

  const skipsFor = (reason?: string) => testsThat('skipped').filter(({ skipReason }) => skipReason === reason).length;
  let unexplained = columns.skipped;
  for (const { reason } of SKIPS.filter(({ variant }) => variant === leg.variant)) {
    unexplained -= skipsFor(reason);
    if (skipsFor(reason) > 0) notes.push(`${skipsFor(reason)} skipped: ${reason}`);
    else if (isWhole) problems.push(`No test matches the skip "${reason}".`);
  }
  if (unexplained > 0) problems.push(`${unexplained} tests were skipped that skips.ts does not list.`);

  if (leg.variant === 'oldest-pg') {
    const commands = facts('pg').filter(({ program }) => program === 'cli.js');
    if (commands.length > 0) notes.push(`${commands.length} runs of the command loaded pg ${versionsIn(commands)}`);
    else if (isWhole) problems.push('No run of the command reported its pg.');
  }

  if (leg.variant === 'replica') {
    for (const folder of leg.folders ?? []) {
      const files = facts('standby').filter(({ file }) => file.startsWith(`${folder}/`));
      const reads = files.reduce((sum, file) => sum + file.reads, 0);
      if (reads > 0) notes.push(`The standby served ${reads} reads of ${folder}`);
      else if (isWhole) problems.push(`The standby served no read of ${folder}.`);
    }
  }
  return { columns, notes, problems };
}
