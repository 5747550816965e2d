import { outOfStep } from './errors.js';
import type { History } from './history.js';
import type { Migration } from './migrations.js';
import { compareVersions } from './names.js';

export interface MigrationStatus {
  readonly version: string;
  readonly name: string;
  /**
   * `out-of-order` is pending, but older than an applied one. `unfinished` failed or was cut off outside a
   * transaction. `changed` and `missing` are applied, but their files are not as they were.
   */
  readonly state: 'applied' | 'pending' | 'out-of-order' | 'unfinished' | 'changed' | 'missing';
  readonly appliedAt: Date | null;
  /** In milliseconds. */
  readonly duration: number | null;
}

/** Every migration that the files or the history know of, in order. */
export function statusOf(migrations: readonly Migration[], history: History): MigrationStatus[] {
  const byVersion = <Item extends { version: string }>(items: readonly Item[]): Map<string, Item> =>
    new Map(items.map((item) => [item.version, item]));
  const [files, applied, unfinished] = [
    byVersion(migrations),
    byVersion(history.applied),
    byVersion(history.unfinished),
  ];
  const newest = [...applied.keys()].sort(compareVersions).at(-1) ?? '';
  const known = new Map<string, { readonly name: string }>([...unfinished, ...applied, ...files]);

  return [...known]
    .sort(([a], [b]) => compareVersions(a, b))
    .map(([version, { name }]) => {
      const [file, row] = [files.get(version), applied.get(version)];
      const stateOf = (): MigrationStatus['state'] => {
        if (unfinished.has(version)) return 'unfinished';
        if (row === undefined) return compareVersions(version, newest) < 0 ? 'out-of-order' : 'pending';
        return file === undefined ? 'missing' : file.checksum === row.checksum ? 'applied' : 'changed';
      };
      return { version, name, state: stateOf(), appliedAt: row?.appliedAt ?? null, duration: row?.duration ?? null };
    });
}

const PROBLEMS: Partial<Record<MigrationStatus['state'], string>> = {
  changed: 'it has changed since it was applied. Restore it, and put the change in a new migration.',
  missing: 'it was applied, but its file is gone. Restore it, or check the folder.',
  'out-of-order': 'it is older than a migration that is applied. Renumber it, or pass --allow-out-of-order.',
  unfinished:
    'it stopped halfway, outside a transaction. Make sure that its file exists and is safe to run again, then repeat the command with --retry. If you finished an up by hand, run migrate baseline.',
};

/** Throws for each migration that is out of step, unless it is `excused`. */
export function requireInStep(
  statuses: readonly MigrationStatus[],
  excused: (status: MigrationStatus) => boolean,
): void {
  const problems = statuses
    .filter((status) => PROBLEMS[status.state] && !excused(status))
    .map(({ name, state }) => `${name}: ${PROBLEMS[state]}`);
  if (problems.length > 0) throw outOfStep(problems);
}
