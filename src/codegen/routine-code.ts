import type { RoutineDescription } from '../catalog/internal.js';
import { memberCode } from './column-code.js';
import type { EnumNames } from './column-code.js';
import { Namespace } from './names.js';
import type { Overrides } from './overrides.js';
import { bracketed, doc, object, qualified, quote } from './source-text.js';

/** Writes one function or procedure. The catalog can't tell what is never NULL, so everything may be. */
export function routineCode(
  routine: RoutineDescription,
  variable: string,
  enumNames: EnumNames,
  use: (name: string) => string,
  overrides: Overrides,
): string {
  const isProcedure = routine.kind === 'procedure';
  // A procedure is called with its OUT arguments too.
  const given = routine.args.filter(({ mode }) => isProcedure || mode !== 'out');
  const keys = new Namespace().claimAll(given.map(({ name }, index) => name || `arg${index + 1}`));
  const args = given.map((arg, index) => ({ ...arg, key: keys[index] as string }));
  const keysWhere = (test: (arg: (typeof args)[number]) => boolean): string | false =>
    args.some(test) &&
    `[${args
      .filter(test)
      .map(({ key }) => quote(key))
      .join(', ')}]`;

  const { returns } = routine;
  const names = returns.map(
    ({ name }, index) => name || (isProcedure || returns.length > 1 ? `column${index + 1}` : 'value'),
  );
  // CALL can't rename its columns.
  const resultKeys = isProcedure ? names : new Namespace().claimAll(names);
  const results = returns.map(({ type }, index) => ({ key: resultKeys[index] as string, name: '', type }));
  const members = (list: typeof results): string | false =>
    list.length > 0 &&
    bracketed(
      '{',
      list.map(
        (member) =>
          use('t') && memberCode({ ...member, form: overrides.methodFor(member.type) }, '.nullable()', enumNames),
      ),
      '}',
    );

  const positional = args.findLastIndex(({ name }) => name === '') + 1;
  const variadic = args.find(({ mode }) => mode === 'variadic');
  const signature = object({
    args: members(args),
    optional: keysWhere(({ hasDefault }) => hasDefault),
    out: keysWhere(({ mode }) => mode === 'out'),
    positional: positional > 0 && String(positional),
    variadic: variadic && quote(variadic.key),
    domains:
      args.some(({ type }) => type.domain) &&
      object(Object.fromEntries(args.map(({ key, type }) => [key, type.domain && quote(type.domain)]))),
    returns: members(results),
  });
  const declare = use(isProcedure ? 'storedProcedure' : 'storedFunction');
  return `${doc(routine.comment, routine.returnsSet && 'Gives any number of rows.')}export const ${variable} = ${declare}(${qualified(routine)}, ${signature});`;
}
