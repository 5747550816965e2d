/** What some text does to the depth of parentheses: the change from start to end, and the lowest point on the way. */
export interface Balance {
  readonly change: number;
  readonly lowest: number;
}

export const EVEN: Balance = { change: 0, lowest: 0 };

export function balanceOf(token: string): Balance {
  if (token === '(') return { change: 1, lowest: 0 };
  return token === ')' ? { change: -1, lowest: -1 } : EVEN;
}

/** The balance of one text followed by another. */
export function followedBy(first: Balance, second: Balance): Balance {
  if (isEven(second)) return first;
  return { change: first.change + second.change, lowest: Math.min(first.lowest, first.change + second.lowest) };
}

export function isEven({ change, lowest }: Balance): boolean {
  return change === 0 && lowest === 0;
}
