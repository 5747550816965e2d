import { memoize } from '../core/internal.js';

export type Row = Record<string, unknown>;
/** Makes a row from its fields, each of which is NULL or goes through its column's decoder. */
export type RowMaker<Field> = (fields: readonly (Field | null)[]) => Row;
type Factory = <Field>(decoders: readonly ((field: Field) => unknown)[]) => RowMaker<Field>;

let isAllowed: boolean | undefined;

/** Some runtimes forbid code that is made from text. */
export function canCompileRows(): boolean {
  try {
    return (isAllowed ??= compile([]) !== undefined);
  } catch {
    return (isAllowed = false);
  }
}

/** One object literal for each shape of result, which the engine builds far faster than an object key by key. */
export function rowMaker<Field>(
  columns: readonly { readonly name: string }[],
  decoders: readonly ((field: Field) => unknown)[],
): RowMaker<Field> {
  // No name holds a NUL.
  let shape = '';
  for (const { name } of columns) shape += `${name}\0`;
  return factoryFor(shape)(decoders);
}

const factoryFor = /* @__PURE__ */ memoize((shape) => compile(shape.split('\0').slice(0, -1)));

function compile(names: readonly string[]): Factory {
  // A name is only ever a string literal. In brackets, `__proto__` is a key like any other.
  const keyOf = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const members = names.map((name, at) => `${keyOf(name)}: fields[${at}] === null ? null : decode${at}(fields[${at}])`);
  const decoders = names.map((_, at) => `const decode${at} = decoders[${at}];`);
  return new Function('decoders', `${decoders.join('')} return (fields) => ({ ${members.join(', ')} });`) as Factory;
}
