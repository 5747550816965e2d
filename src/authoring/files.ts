import type { SchemaPlan, Step } from '../diff/index.js';

// Plans as text.

/** A name may hold a line break, which would end the comment. */
export function commentLines(lines: readonly string[]): string[] {
  return lines.map(
    (line) => `-- ${line.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, (sign) => JSON.stringify(sign).slice(1, -1))}`,
  );
}

function paragraphsOf({ steps, unmanaged }: SchemaPlan): string[] {
  const notes = commentLines(unmanaged.map((line) => `Unmanaged: ${line}.`));
  return [
    ...(notes.length > 0 ? [notes.join('\n')] : []),
    ...steps.map(({ sql, hazards }) =>
      [...commentLines(hazards.map(({ kind, message }) => `Hazard (${kind}): ${message}`)), `${sql};`].join('\n'),
    ),
  ];
}

/** The runs of steps that can each be one file. */
export function batchesOf(steps: readonly Step[]): Step[][] {
  const batches: Step[][] = [];
  steps.forEach((step, index) => {
    if (step.transaction === steps[index - 1]?.transaction) batches.at(-1)?.push(step);
    else batches.push([step]);
  });
  return batches;
}

/** A whole plan, to read or to give to `psql`. */
export function scriptOf({ steps, unmanaged }: SchemaPlan): string {
  const batches = batchesOf(steps);
  const headingOf = ([first]: readonly Step[]): string[] =>
    first?.transaction === null
      ? ['-- Outside a transaction']
      : batches.length > 1
        ? ['-- In a transaction of its own']
        : [];
  return [
    ...paragraphsOf({ steps: [], unmanaged }),
    ...batches.flatMap((batch) => [...headingOf(batch), ...paragraphsOf({ steps: batch, unmanaged: [] })]),
  ].join('\n\n');
}

/** One direction of a migration file. */
export function sectionOf(direction: 'up' | 'down', plan: SchemaPlan): string {
  const marker = `-- migrate:${direction}${plan.steps[0]?.transaction === null ? '\n-- no-transaction' : ''}`;
  // A way back with no statement would count as missing.
  const filler = plan.steps.length === 0 ? ["SELECT 'nothing to undo';"] : [];
  return `${[marker, ...paragraphsOf(plan), ...filler].join('\n\n')}\n`;
}
