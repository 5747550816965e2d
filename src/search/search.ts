import type { Fragment } from '../core/index.js';
import { ANY_STRING, CHECKED_ON_USE, FLAG, orNull, means, readOptions } from '../core/internal.js';
import type { Named } from '../core/internal.js';
import { CANCEL_OPTIONS } from '../driver/internal.js';
import type { CancelOptions } from '../driver/internal.js';
import { readDefinition } from './definition.js';
import type { NameOf, SearchDefinition } from './definition.js';
import type { ContextOf } from './fields/field.js';
import type { Field } from './fields/model.js';
import { openapi } from './openapi.js';
import type { OpenApiParameter } from './openapi.js';
import type { SearchInput } from './request/input.js';
import { parserOf } from './request/parse.js';
import type { SearchRequest } from './request/request.js';
import { stringify } from './request/stringify.js';
import type { AnySelect, ContextOfSelect, PresentIn, RowOf } from './rows.js';
import { run } from './run.js';
import type { Page, SearchClient } from './run.js';
import { Queries, checkRequest } from './sql/queries.js';
import { withTrials } from './trials.js';
import { verify } from './verify.js';

/** The options, with a `context` that is required if a function of the definition takes one. */
type Options<Context, Others = unknown> = unknown extends Context
  ? [options?: { readonly context?: unknown } & Others]
  : [options: { readonly context: Context } & Others];

// `parse()` reports a bad zone as a fault of the request, where it often comes from. A context may be any value.
const PARSE_OPTIONS = { timeZone: CHECKED_ON_USE };
const CONTEXT = { context: CHECKED_ON_USE };
const RUN_OPTIONS = { ...CONTEXT, ...CANCEL_OPTIONS, signal: orNull(CANCEL_OPTIONS.signal), label: ANY_STRING };
const QUERY_OPTIONS = { ...CONTEXT, paginate: FLAG };

export interface Search<Row, Name extends string = string, Context = unknown> {
  /**
   * Reads and checks a request. Prefer to pass its URL, since frameworks drop or reshape parameters.
   *
   * @throws {@link SearchError} with every fault of a bad request.
   */
  parse(input: SearchInput, options?: { readonly timeZone?: string | null | undefined }): SearchRequest<Name>;

  /**
   * Gives the page, and the total and facets that the request asks for. `signal` and `timeout` need the `database()` of
   * `sqlweave/db`, or a `tx`, and hold for the whole call.
   *
   * @throws `MISSING_CONDITION` if the context is missing, or the scope comes out absent.
   */
  run(
    client: SearchClient,
    request: SearchRequest,
    ...options: Options<Context, CancelOptions & { readonly label?: string | undefined }>
  ): Promise<Page<Row, Name>>;

  /**
   * The page's query, which has one row too many and helper columns for the cursors. With `paginate: false`: every
   * matching row in order, and nothing else.
   */
  query(
    request: SearchRequest,
    ...options: Options<Context, { readonly paginate?: boolean | undefined }>
  ): Fragment<Row, never>;

  /** The `WHERE` clause of the scope and the filters, keyword included, for a statement of your own on the same `from`. */
  where(request: SearchRequest, ...options: Options<Context>): Fragment<unknown, never>;

  /** The same as a bare condition, which can be combined with others. It is `TRUE` if there is no scope and no filter. */
  condition(request: SearchRequest, ...options: Options<Context>): Fragment<boolean | null, never>;

  /**
   * Has the server plan each filter, sort and facet, and compares each field's kind with its column's type. It reads no row.
   *
   * @throws `INVALID_DEFINITION` with all that fail.
   */
  verify(client: SearchClient, ...options: Options<Context>): Promise<void>;

  /** The query string, with no `?`, that parses back to this request. */
  stringify(request: SearchRequest): string;

  /** The endpoint's `parameters`, in OpenAPI 3.1. */
  openapi(): OpenApiParameter[];
}

/**
 * Defines what a search endpoint lets a request filter, sort and count by.
 *
 * @example
 * const users = defineSearch({
 *   select: { id: sql<number>`id`, name: sql<string>`name` },
 *   from: sql`users`,
 *   fields: { id: field.integer('id'), name: field.text('name', { sort: true }) },
 *   key: ['id'],
 * });
 * const page = await users.run(pool, users.parse('name[contains]=ada&sort=name'));
 * @throws `INVALID_DEFINITION`
 */
export function defineSearch<
  Select extends AnySelect,
  Fields extends Record<string, Field<never>>,
  Context = unknown,
  From extends Fragment | Named = Fragment | Named,
  Join = unknown,
>(
  definition: SearchDefinition<Select, Fields, Context, From, Join>,
): Search<RowOf<Select, PresentIn<From, Join>>, NameOf<Fields>, Context & ContextOf<Fields> & ContextOfSelect<Select>>;
export function defineSearch(given: SearchDefinition<unknown, Record<string, unknown>, never>): Search<unknown> {
  const definition = readDefinition(given);
  const parse = parserOf(definition);
  return {
    parse(input, options) {
      const { timeZone } = readOptions(options, PARSE_OPTIONS, 'parse()');
      return parse(input, timeZone || definition.timeZone);
    },
    async run(client, request, options) {
      return run(definition, client, request, readOptions(options, RUN_OPTIONS, 'run()'));
    },
    query(request, options) {
      const { context, paginate } = readOptions(options, QUERY_OPTIONS, 'query()');
      const queries = new Queries(definition, request, context);
      const query = paginate === false ? queries.everyRow() : queries.page('plain');
      return queries.selection.decoding(ofSearch(query), request.fields) as Fragment<unknown, never>;
    },
    where(request, options) {
      const { context } = readOptions(options, CONTEXT, 'where()');
      return ofSearch(new Queries(definition, request, context).where()) as Fragment<unknown, never>;
    },
    condition(request, options) {
      const { context } = readOptions(options, CONTEXT, 'condition()');
      return ofSearch(new Queries(definition, request, context).condition()) as Fragment<boolean | null, never>;
    },
    async verify(client, options) {
      const { context } = readOptions(options, CONTEXT, 'verify()');
      await withTrials(client, 'verify()', (ask) => verify(definition, ask, context));
    },
    stringify(request) {
      checkRequest(definition, request);
      return stringify(definition, request);
    },
    openapi: () => openapi(definition),
  };
}

function ofSearch(fragment: Fragment): Fragment {
  return means(fragment, 'postgres', 'A search');
}
