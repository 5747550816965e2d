import { kindOf, refusal } from '../core/internal.js';

/** What `onQuery` is told of each query that is sent, `BEGIN` and `COMMIT` included. */
export interface QueryEvent {
  readonly text: string;
  /** That of the call, if it has one. */
  readonly label?: string;
  /** In milliseconds, without the wait for a connection. */
  readonly duration: number;
  readonly rowCount: number | undefined;
  readonly error: unknown;
  /** Only with `includeValues`. */
  readonly values?: readonly unknown[];
}

export interface Reporting {
  /** Called after each query. What it throws becomes a warning. */
  readonly onQuery?: ((event: QueryEvent) => void) | undefined;
  /** Gives `onQuery` the values too. */
  readonly includeValues?: boolean | undefined;
}

export type Report = (event: QueryEvent, values: readonly unknown[]) => void;

export function reporter({ onQuery, includeValues }: Reporting): Report | undefined {
  if (onQuery === undefined) return undefined;
  return (event, values) => void runAside('onQuery', () => onQuery(includeValues ? { ...event, values } : event));
}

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
