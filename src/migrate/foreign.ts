import { badMigration, warn } from './errors.js';
import type { ForeignFile } from './folder.js';
import type { History } from './history.js';
import type { Migration } from './migrations.js';
import { compareVersions } from './names.js';

/** Names each file that is yet to come, and that the tool it was written for would treat otherwise. */
export function checkForeign(pending: readonly Migration[], foreign: readonly ForeignFile[], history: History): void {
  for (const { name, version } of foreign) {
    if (version === undefined) {
      if (pending.length > 0)
        warn(`${name}: the SQL in this folder is not run. If it should be, number the folder, or move its files up.`);
      continue;
    }
    if (history.applied.some((applied) => compareVersions(applied.version, version) >= 0)) continue;
    const remedy = 'Rewrite it as SQL or as a .js module, or move it out of the folder.';
    // goose runs every such file. One in another language may be no more than a helper.
    if (name.endsWith('.go')) throw badMigration(name, `a migration in Go can't be run. ${remedy}`);
    warn(`${name}: it is numbered as a migration is, but is not run. ${remedy}`);
  }
  for (const { name, version } of pending) {
    const parts = /^V(\d+(?:_\d+)+)__/.exec(name)?.[1];
    if (parts)
      warn(
        `${name}: Flyway reads its version as ${parts.replaceAll('_', '.')}, and here it is ${version}. Give it one whole number.`,
      );
  }
}
