import { kindOf, refusal } from '../core/internal.js';

/** Runs a callback whose fault must not make work that succeeded look as if it had failed. It never rejects. */
export async function runAside(name: string, callback: () => unknown): Promise<void> {
  try {
    await callback();
  } catch (error) {
    process.emitWarning(`${name} threw: ${describe(error)}`, 'SqlweaveWarning');
  }
}

function describe(error: unknown): string {
  try {
    return String(error);
  } catch {
    return kindOf(error);
  }
}

export function requireCallback(callback: unknown, place: string): void {
  if (typeof callback !== 'function')
    throw refusal('INVALID_VALUE', place, `got ${kindOf(callback)}. Pass a function first.`);
}
