import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';

export interface Call {
  readonly path: string;
  /** Closes the socket after so long, or after so much of the body. */
  readonly hangUp?: { readonly milliseconds?: number; readonly characters?: number };
}

export interface Reply {
  /** `left` if the client's own timer ended the call. */
  readonly status: number | 'left' | 'hung' | 'cut off';
  readonly body: string;
}

export async function call(url: string, { path, hangUp = {} }: Call, patienceMs: number): Promise<Reply> {
  const { milliseconds, characters = Infinity } = hangUp;
  const signal = AbortSignal.timeout(milliseconds ?? patienceMs);
  const request = get(url + path, { signal });
  // Once the reply has begun, its body reports the error.
  request.on('error', () => {});
  try {
    const [reply] = (await once(request, 'response')) as [IncomingMessage];
    let body = '';
    for await (const chunk of reply.setEncoding('utf8')) {
      body += chunk;
      // An error's body is read whole. Leaving the loop closes the socket.
      if (reply.statusCode === 200 && body.length >= characters) break;
    }
    return { status: reply.statusCode!, body };
  } catch (error) {
    if (!signal.aborted) return { status: 'cut off', body: String(error) };
    return { status: milliseconds === undefined ? 'hung' : 'left', body: '' };
  }
}
