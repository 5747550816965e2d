import fc from 'fast-check';

export type Schema = Record<string, any>;

const FORMATS: Record<string, RegExp> = {
  uuid: /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i,
  date: /^\d{4}-\d\d-\d\d$/,
  'date-time': /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/i,
};

/** What each keyword of JSON Schema asks of a value that has the right type. */
const KEYWORDS: Record<string, (wanted: any, value: any) => boolean> = {
  format: (format, value) => (format === 'int64' ? Math.abs(value) < 2 ** 63 : FORMATS[format]!.test(value)),
  pattern: (pattern, value) => new RegExp(pattern, 'u').test(value),
  minLength: (least, value) => [...value].length >= least,
  maxLength: (most, value) => [...value].length <= most,
  minimum: (least, value) => value >= least,
  maximum: (most, value) => value <= most,
  exclusiveMinimum: (bound, value) => value > bound,
  exclusiveMaximum: (bound, value) => value < bound,
  not: (schema, value) => !allows(schema, value),
  anyOf: (schemas: Schema[], value) => schemas.some((schema) => allows(schema, value)),
};
const NO_DEMAND = ['type', 'default', 'examples', 'description'];

function allows(schema: Schema, value: unknown): boolean {
  return Object.entries(schema).every(([word, wanted]) => NO_DEMAND.includes(word) || KEYWORDS[word]!(wanted, value));
}

const AWKWARD = [...',,,""  &=+%#?[].-_\\\'\t\n\0aB1é😀', 'e\u0301', '\u00a0', '%2C', 'null', '10,000', ' or '];
const text = fc.string({
  unit: fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: 'binary', maxLength: 1 })),
  maxLength: 5,
});

const day = fc.oneof(
  fc.constantFrom('0000-01-01', '0001-01-01', '9999-12-31', '2024-02-29'),
  fc
    .date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
    .map((date) => date.toISOString().slice(0, 10)),
);
const time = fc
  .tuple(
    day,
    fc.constantFrom('T', 't'),
    fc.constantFrom('00:00:00', '08:30:15', '23:59:59', '23:59:60'),
    fc.constantFrom('', '.000', '.5', '.123456', '.999999999', '.1234567890'),
    fc.constantFrom('', '', 'Z', 'z', '+00:00', '-00:00', '+05:45', '-15:59', '+23:00'),
  )
  .map((parts) => parts.join(''));

function candidatesOf(schema: Schema): fc.Arbitrary<unknown> {
  const { type, format, anyOf, minimum, maximum } = schema;
  const ends = fc.constantFrom(0, 10, 100, ...[minimum, maximum].filter((end) => end !== undefined));
  if (type === 'boolean') return fc.boolean();
  if (type === 'integer') return fc.oneof(ends, fc.integer({ min: -1100, max: 1100 }), fc.maxSafeInteger());
  if (type === 'number')
    return fc.oneof(
      ends,
      fc.nat(2000).map((cents) => cents / 100),
      fc.double({ noNaN: true }),
      fc.float({ noNaN: true }),
    );
  if (format === 'uuid') return fc.mixedCase(fc.uuid());
  return format === 'date' || anyOf ? fc.oneof(day, time) : text;
}

/** Values that a schema allows. They are drawn from a wider set, so that only the schema keeps a bad one out. */
export function valuesOf(schema: Schema): fc.Arbitrary<unknown> {
  if (schema.items) return fc.array(valuesOf(schema.items), { minLength: schema.minItems ?? 0, maxLength: 4 });
  if (schema.enum) return fc.constantFrom(...schema.enum);
  return candidatesOf(schema).filter((value) => allows(schema, value));
}
