import type TS from 'typescript';
import type { Fragment } from '../../core/index.js';
import { defineSearch } from '../../search/index.js';
import type { Search, SearchRequest } from '../../search/index.js';
import { Queries, readDefinition, samplesOf } from '../../search/internal.js';
import { ts } from '../source/compiler.js';
import { isCompared, walk } from '../source/syntax.js';
import { holdsUnknown, opaque } from './derive.js';
import { callReally } from './library.js';
import { isOwned } from './machine.js';
import type { Call, Machine } from './machine.js';
import { readMember } from './members.js';
import { areEqual } from './operators.js';
import { isNothing } from './samples.js';
import { Unknown } from './unknown.js';

// A search's SQL depends on a request. In place of an unknown one, each filter, sort and facet is asked for in turn.

type AnySearch = Search<unknown>;

interface Known {
  readonly definition: ReturnType<typeof readDefinition>;
  /** By their query strings. */
  readonly requests: ReadonlyMap<string, SearchRequest>;
}

const searches = new WeakMap<object, Known>();

export function isSearch(value: unknown): value is AnySearch {
  return searches.has(value as object);
}

export function defineOne(machine: Machine, call: Call): unknown {
  const define = (given: Parameters<typeof readDefinition>[0]): AnySearch => {
    const search = defineSearch(given as never) as AnySearch;
    const definition = readDefinition(given);
    searches.set(search, { definition, requests: requestsAt(call.site, search, definition) });
    return search;
  };
  return callReally(machine, define, call);
}

const latest = new WeakMap<TS.Node, { readonly parameters: string; readonly requests: Known['requests'] }>();

/** A definition is evaluated in every run, and is nearly always the same. */
function requestsAt(site: TS.Node, search: AnySearch, definition: Known['definition']): Known['requests'] {
  const parameters = JSON.stringify(search.openapi());
  if (latest.get(site)?.parameters !== parameters) {
    const counting = (request: SearchRequest): [string, SearchRequest] => {
      const counted = { ...request, count: true };
      return [decodeURIComponent(search.stringify(counted)), counted];
    };
    const { selectJoins } = definition;
    // A total lacks the joins of the `select`, so a filter that leans on one fails only there.
    const hasJoin = !selectJoins.isFixed || selectJoins(undefined).length > 0;
    const samples = samplesOf(definition, comparedIn(site)).map(({ kind, text, request }) =>
      hasJoin && kind === 'filter' ? counting(request) : ([text, request] as const),
    );
    const requests = new Map([['', search.parse('')], ...samples, counting(search.parse(''))]);
    latest.set(site, { parameters, requests });
  }
  return latest.get(site)?.requests as Known['requests'];
}

/** The values that a definition's own functions may look out for. */
function comparedIn(site: TS.Node): string[] {
  const values = new Set<string>();
  walk(site, (node) => {
    if ((ts.isStringLiteralLike(node) || ts.isNumericLiteral(node)) && isCompared(node)) values.add(node.text);
  });
  return [...values];
}

function someRequest({ run }: Machine, search: AnySearch, site: TS.Node): SearchRequest {
  const { requests } = searches.get(search) as Known;
  const texts = [...requests.keys()];
  const options = texts.map((text) => (text === '' ? 'the request is empty' : `the request is ${text}`));
  const chosen = run.choose(`request at ${site.pos}`, options);
  return requests.get(texts[options.indexOf(chosen)] as string) as SearchRequest;
}

/** Only the user's own functions get it, and they say what type it has. */
function someContext({ run, project }: Machine): Unknown {
  const context = run.unknown('context', 'context', project.checker.getAnyType());
  context.assume((value) => !isNothing(value));
  return context;
}

export function callSearch(machine: Machine, search: AnySearch, { site, name, args }: Call): unknown {
  if (name !== 'query' && name !== 'where' && name !== 'condition') return opaque(machine, site, args, name);
  const [given, options] = args;
  const request =
    given instanceof Unknown || holdsUnknown([given]) || isOwned(given)
      ? someRequest(machine, search, site)
      : (given as SearchRequest);
  const option = (key: string): unknown =>
    options === undefined ? undefined : readMember(machine, options, key, site);
  const context = option('context') ?? someContext(machine);
  const paging = name === 'query' ? { paginate: !areEqual(machine, option('paginate'), false, site) } : {};
  return callReally(machine, () => search[name](request, { context, ...paging }), { site, args: [] });
}

/** The queries that `run()` sends for one request. */
export function queriesOf(machine: Machine, search: AnySearch, site: TS.Node): Fragment[] {
  const request = someRequest(machine, search, site);
  const build = (): Fragment[] => {
    const queries = new Queries((searches.get(search) as Known).definition, request, someContext(machine));
    return [
      queries.page('plain'),
      ...request.facets.map((name) => queries.facet(name).query),
      ...(request.count ? [queries.total()] : []),
    ];
  };
  return callReally(machine, build, { site, args: [] }) as Fragment[];
}
