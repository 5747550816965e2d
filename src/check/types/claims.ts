import type TS from 'typescript';
import { sql } from '../../core/index.js';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import type { Site } from '../source/sites.js';
import { isAccess, isWrapper } from '../source/syntax.js';
import { awaited, isLibraryType, isVague, itemTypeOf, typeOfProperty } from '../source/types.js';
import type { Followed, Variant } from '../variants/follow.js';

/** A statement of the type of a query's rows, or the place where one would be written. */
export interface Claim {
  /** The template or the call that takes it as a type argument, or the expression that has it as its type. */
  readonly holder: TS.Node;
  readonly type: TS.Type | undefined;
  /** The type argument, if that is how it is made. */
  readonly written: TS.TypeNode | undefined;
  /** Where a missing one can be written. */
  readonly insertAt: number | undefined;
}

/** `undefined` if its rows are typed in another way, as a typed statement's or a schema's are. */
export function claimOf(
  project: Project,
  { site, place, calls }: Followed,
  { fragment, originOf }: Variant,
): Claim | undefined {
  const { checker } = project;
  const { call, method, runner } = site;
  const options = call?.arguments[runner === 'pg' ? 0 : 1];
  const optionNames =
    options && ts.isObjectLiteralExpression(options)
      ? project
          .typeAt(options)
          .getProperties()
          .map(({ name }) => name)
      : [];
  if (site.kind === 'search' || 'types' in fragment || optionNames.some((name) => /^(?:schema|rowMode)$/.test(name)))
    return undefined;

  const claimed = (holder: TS.Node, written: TS.TypeNode | undefined): Claim | undefined => {
    const type = written && checker.getTypeFromTypeNode(written);
    return type && !(type.flags & ts.TypeFlags.TypeParameter)
      ? { holder, type, written, insertAt: undefined }
      : undefined;
  };
  const origin = originOf(fragment);
  const template = origin && ts.isTaggedTemplateExpression(origin) ? origin : undefined;
  const maker =
    template ??
    (origin &&
    ts.isCallExpression(origin) &&
    project.exportAt(
      ts.isPropertyAccessExpression(origin.expression) ? origin.expression.expression : origin.expression,
    ) === sql
      ? origin
      : undefined);
  const outer = ts.isCallExpression(place) ? place : undefined;
  const isDirect = outer === call;
  const explicit =
    (outer && (isDirect || givesItsArgument(project, outer)) ? claimed(outer, outer.typeArguments?.[0]) : undefined) ??
    (maker && claimed(maker, maker.typeArguments?.[0]));
  if (explicit) return explicit;
  const passed = maker && passedOn(project, maker, calls.at(-1));
  if (passed) return claimed(passed, passed.typeArguments?.[0]);

  // A search types the rows of its own queries.
  if (
    origin &&
    ts.isCallExpression(origin) &&
    isAccess(origin.expression) &&
    isLibraryType(project.typeAt(origin.expression.expression))
  )
    return undefined;
  const declared = isDirect || call === undefined ? declaredRow(project, site) : undefined;
  if (declared) return { holder: site.expression, type: declared, written: undefined, insertAt: undefined };
  // `pg` takes the type of its rows from its own call, and `db` from the fragment.
  const holder = runner === 'pg' && isDirect ? call : template;
  const isRead = method === undefined || runner !== 'none';
  const isTypeScript = holder !== undefined && !/\.[cm]?jsx?$/.test(holder.getSourceFile().fileName);
  if (!holder || holder.typeArguments || !isRead || !isTypeScript || (holder === call && !isUsed(call, project)))
    return undefined;
  return {
    holder,
    type: undefined,
    written: undefined,
    insertAt: (ts.isCallExpression(holder) ? holder.expression : holder.tag).end,
  };
}

/** The caller's template, where a helper gives its statement the row type of a `Fragment<Row>` that it takes. */
function passedOn(
  project: Project,
  maker: TS.TaggedTemplateExpression | TS.CallExpression,
  step: Followed['calls'][number] | undefined,
): TS.TaggedTemplateExpression | undefined {
  const { checker } = project;
  const [written] = maker.typeArguments ?? [];
  if (!written || !step) return undefined;
  const row = checker.getTypeFromTypeNode(written);
  const index = step.callee.parameters.findIndex((parameter) => {
    const marker = typeOfProperty(checker, project.typeAt(parameter), '~sqlweave');
    return marker !== undefined && typeOfProperty(checker, marker, 'type') === row;
  });
  const given = step.call.arguments[index];
  return given && ts.isTaggedTemplateExpression(given) ? given : undefined;
}

/** Whether `pg` hands the code its rows as objects. A config may ask for arrays instead. */
export function givesObjects({ runner, call }: Site): boolean {
  const [first] = call?.arguments ?? [];
  return runner === 'pg' && first !== undefined && !ts.isObjectLiteralExpression(first) && isKept(first.parent);
}

function isKept({ parent }: TS.Node): boolean {
  return isWrapper(parent) ? isKept(parent) : !ts.isExpressionStatement(parent);
}

/** Whether its result is kept, and it can take a type argument. */
function isUsed(call: TS.CallExpression, project: Project): boolean {
  return (
    isKept(call) &&
    project
      .typeAt(call.expression)
      .getCallSignatures()
      .some(({ typeParameters }) => typeParameters?.length)
  );
}

/** Whether a wrapper such as `rows<Row>(query)` gives values of its one type argument. */
function givesItsArgument(project: Project, call: TS.CallExpression): boolean {
  const { checker } = project;
  const [only, second] = call.typeArguments ?? [];
  if (only === undefined || second !== undefined) return false;
  const type = checker.getTypeFromTypeNode(only);
  const result = checker.getNonNullableType(awaited(checker, project.typeAt(call)));
  const rows = typeOfProperty(checker, result, 'rows') ?? result;
  return result === type || itemTypeOf(checker, rows) === type;
}

/** The row type that the fragment has where it is run or returned, by a declaration such as `Fragment<Row>`. */
function declaredRow(project: Project, { expression, method }: Site): TS.Type | undefined {
  const { checker } = project;
  const type = checker.getNonNullableType(awaited(checker, project.typeAt(expression)));
  const marker = method === 'pipeline' || type.isUnion() ? undefined : typeOfProperty(checker, type, '~sqlweave');
  const row = marker && typeOfProperty(checker, marker, 'type');
  return row && !isVague(row) && !(row.flags & (ts.TypeFlags.TypeParameter | ts.TypeFlags.Never)) ? row : undefined;
}
