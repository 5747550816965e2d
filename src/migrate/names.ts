export interface FileName {
  /** Its number, without leading zeros. */
  readonly version: string;
  readonly isDown: boolean;
  readonly isModule: boolean;
}

const NAME = /^v?(\d+)[_-].+?(?:\.(up|down))?\.(sql|m?js)$/i;

export const NAME_REMEDY = 'Name it with a number, then _ or -, then words, as in 0007_users.sql.';

export function readName(name: string): FileName | undefined {
  const [, number, direction, extension] = NAME.exec(name) ?? [];
  // Other tools name the way back like this, and it must not run as a way forward.
  if (number === undefined || /\.(?:undo|rollback)\./i.test(name)) return undefined;
  return {
    version: versionOf(number),
    isDown: direction?.toLowerCase() === 'down',
    isModule: extension?.toLowerCase() !== 'sql',
  };
}

export function versionOf(digits: string): string {
  return digits.replace(/^0+(?=\d)/, '');
}

/** By number, at any length. */
export function compareVersions(left: string, right: string): number {
  return left.length - right.length || (left < right ? -1 : left > right ? 1 : 0);
}

/** The digits that number a file or a folder, as written. Diesel's `2024-03-10-120000_users` is one number. */
export function numberOf(name: string): string | undefined {
  const [, time, plain] = /^(\d{4}-\d\d-\d\d(?:-\d{6})?)(?:-\d+)?(?:_|$)|^v?(\d+)(?:[_-]|$)/i.exec(name) ?? [];
  return time?.replaceAll('-', '').padEnd(14, '0') ?? plain;
}
