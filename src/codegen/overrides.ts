import type { TableDescription, TypeDescription } from '../catalog/internal.js';
import { builtInType, parseTypeName } from '../codecs/internal.js';
import { excerpt, refusal } from '../core/internal.js';
import { hasForm } from '../typed/internal.js';
import type { Form } from '../typed/internal.js';
import type { Namespace } from './names.js';
import { quote } from './source-text.js';

// `generate --type KEY=TYPE`: the JavaScript type of a SQL type, or of one column.

const FORMS: Readonly<Record<string, Form>> = { number: 'asNumber', string: 'asText', Date: 'asDate' };
const IMPORT = /^(.+)#([\p{ID_Start}_$][\p{ID_Continue}$]*)$/su;
/** What a value of each of these is by itself. Any other is a string. */
const OWN_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^(?:smallint|integer|real|double precision)$/, 'number'],
  [/^timestamptz$/, 'Date'],
  [/^(?:bigint|boolean|bytea|jsonb?)$/, 'other'],
];

const plainName = (spelt: string): string => {
  const { name } = parseTypeName(spelt);
  return builtInType(name)?.name ?? name;
};

export class Overrides {
  private readonly unused: Set<string>;
  /** The local name of each imported type, by what was given. */
  private readonly imported = new Map<string, string>();

  constructor(
    private readonly types: Readonly<Record<string, string>>,
    private readonly typeNames: Namespace,
  ) {
    this.unused = new Set(Object.keys(types));
    for (const [key, type] of Object.entries(types))
      if (!Object.hasOwn(FORMS, type) && !IMPORT.test(type))
        throw badType(key, `${excerpt(type)} is not known. Pass number, string, Date, or ./file.js#Name.`);
  }

  /** What follows the builder of a type, or of an array's element. A column's own key comes before its type's. */
  methodFor(type: TypeDescription, table?: TableDescription, column?: string): string {
    const ofColumn = table ? [`${table.schema}.${table.name}.${column}`, `${table.name}.${column}`] : [];
    const ofType = [type.domain, type.sql].flatMap((name) =>
      name === null
        ? []
        : Object.keys(this.types).filter(
            (key) => key === name || (!key.includes('(') && plainName(key) === plainName(name)),
          ),
    );
    const keys = [...ofColumn.filter((key) => Object.hasOwn(this.types, key)), ...ofType];
    for (const key of keys) this.unused.delete(key);
    return keys[0] === undefined ? '' : this.methodOf(keys[0], plainName(type.sql));
  }

  /** @throws `NOTHING_TO_GENERATE` for a key that nothing had. */
  importLines(): string[] {
    const [idle] = this.unused;
    if (idle !== undefined)
      throw refusal(
        'NOTHING_TO_GENERATE',
        `The type for ${excerpt(idle)}`,
        'no column has that SQL type or that name. Write it as bigint, or as table.column.',
      );
    return [...this.imported].sort().map(([given, local]) => {
      const [, path = '', name] = IMPORT.exec(given) ?? [];
      return `import type { ${name === local ? name : `${name} as ${local}`} } from ${quote(path)};`;
    });
  }

  private methodOf(key: string, typeName: string): string {
    const wanted = this.types[key] as string;
    const [, , name] = IMPORT.exec(wanted) ?? [];
    if (name !== undefined) {
      if (!this.imported.has(wanted)) this.imported.set(wanted, this.typeNames.claim(name));
      return `.as<${this.imported.get(wanted)}>()`;
    }
    const form = FORMS[wanted] as Form;
    if (hasForm(typeName, form)) return `.${form}()`;
    if (wanted === (OWN_TYPES.find(([pattern]) => pattern.test(typeName))?.[1] ?? 'string')) return '';
    throw badType(key, `a ${typeName} can't be read as a ${wanted}. Choose another type, or leave it out.`);
  }
}

function badType(key: string, problem: string): Error {
  return refusal('INVALID_VALUE', `The type for ${excerpt(key)}`, problem);
}
