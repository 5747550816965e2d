/** How long a server that owes us an answer at once may stay silent, before its connection is given up. */
export const GRACE_MS = 2000;

/** Whether the promise settles in time. */
export async function settlesWithin(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<boolean>((resolve) => {
    // After the event loop was blocked, an answer may be waiting unread. The second timer lets it in first.
    timer = setTimeout(() => (timer = setTimeout(resolve, 1, false)), milliseconds);
  });
  try {
    return await Promise.race([Promise.allSettled([promise]).then(() => true), late]);
  } finally {
    clearTimeout(timer);
  }
}
