import { SqlweaveError } from '../core/index.js';
import { refusal, shareAcrossCopies } from '../core/internal.js';
import { Suggester } from './suggest.js';
import type { Misspelling } from './suggest.js';

export type IssueCode =
  'UNKNOWN_KEY' | 'UNKNOWN_OPERATOR' | 'INVALID_VALUE' | 'CONFLICT' | 'INVALID_CURSOR' | 'LIMIT_EXCEEDED' | 'MALFORMED';

/** One fault of a request. `path` is its key, such as `price[lte]`, or empty for the request as a whole. */
export interface SearchIssue {
  readonly path: string;
  readonly code: IssueCode;
  readonly message: string;
}

/** Problem details, as RFC 9457 describes them. */
type Problem = {
  type: string;
  title: string;
  status: number;
  detail: string;
  issues: readonly SearchIssue[];
};

/** A bad request. All of it is safe to show to whoever sent that. */
export class SearchError extends SqlweaveError {
  override readonly name: string = 'SearchError';
  readonly status = 400;
  /** What NestJS and Fastify read. */
  readonly statusCode = 400;
  readonly issues: readonly SearchIssue[];

  constructor(issues: readonly SearchIssue[]) {
    super('INVALID_REQUEST', issues.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join(' '));
    this.issues = issues;
  }

  toJSON(): Problem {
    return {
      type: 'about:blank',
      title: 'Bad Request',
      status: this.status,
      detail: this.message,
      issues: this.issues,
    };
  }

  getResponse(): Response {
    const headers = { 'content-type': 'application/problem+json' };
    return new Response(JSON.stringify(this), { status: this.status, headers });
  }
}

shareAcrossCopies(SearchError, 'SearchError');

/** A fault without its path. The reader of one value throws it, and the request's reader adds the key. It is no `Error`, as a stack trace is slow to make. */
export class Fault {
  constructor(
    readonly code: IssueCode,
    readonly message: string,
    private readonly misspelling?: Misspelling,
  ) {}

  at(path: string, suggester = new Suggester()): SearchIssue {
    const message = this.misspelling ? `${this.message} ${suggester.suggest(this.misspelling)}` : this.message;
    const shown = path.length > 200 ? `${path.slice(0, 200)}…` : path;
    return { path: shown.toWellFormed().replace(/\p{Cc}/gu, '\uFFFD'), code: this.code, message };
  }
}

export function invalid(message: string): Fault {
  return new Fault('INVALID_VALUE', message);
}

export function badDefinition(place: string, problem: string): SqlweaveError {
  return refusal('INVALID_DEFINITION', place, problem);
}
