// A file of its own, so that the declarations of entries that can't cancel need no `AbortSignal`.
export interface CancelOptions {
  readonly signal?: AbortSignal | undefined;
  /** In milliseconds, the wait for a connection included. */
  readonly timeout?: number | undefined;
}
