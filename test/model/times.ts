// The model's times, in milliseconds. They only make sense beside each other.

/** A call's usual `timeout` or `signal`, and `pg`'s own `query_timeout`. */
export const TIMEOUT = 250;
/** Outlasts a time-out, and ends within the grace after it. */
export const DELAY = 400;
/** Outlasts two time-outs: the statement's own, and that of a `ROLLBACK` queued behind it. */
export const SLOW = 700;
/** What a call may take beyond its deadline: the promised 2 s, and slack for a busy machine. */
export const GRACE = 2000 + 1500;
/** How long the server and the pool get to come to rest. */
export const PATIENCE = 8000;
/** A program that takes longer has hung. */
export const HANG = 30_000;
