import { ANY_STRING, isRecord, kindOf, readOptions } from '../../core/internal.js';
import type { ColumnBuilders } from './column-builder.js';
import { badSchema } from './errors.js';
import type { Embedding, KeysWhere, RowOf } from './rows.js';

/** Describes a record whose members are columns of the table. `Null` is `null` or `never`. */
export interface EmbedBuilder<Members extends ColumnBuilders = ColumnBuilders, Null extends null = never> {
  /** Exists in types only. */
  readonly '~column': {
    readonly type: RowOf<Members> | Null;
    readonly mode: [Null] extends [never]
      ? [KeysWhere<Members, 'mode', 'required'>] extends [never]
        ? 'optional'
        : 'required'
      : 'optional';
    readonly isKey: false;
    readonly trait: Embedding<Members, Null>;
  };
  /** Lets each of its columns be NULL. It is `null` when all are. */
  nullable(): EmbedBuilder<Members, null>;
}

export type Embed = <Members extends ColumnBuilders>(members: Members, options?: EmbedOptions) => EmbedBuilder<Members>;

type EmbedOptions = {
  /** What its columns' names start with: by default its key and `_`. */
  readonly prefix?: string | undefined;
};

export interface EmbedSpec extends EmbedOptions {
  readonly members: ColumnBuilders;
  readonly isNullable: boolean;
}

const EMBED = Symbol.for('sqlweave.embed');

function builderOf(spec: EmbedSpec): never {
  return { [EMBED]: spec, nullable: () => builderOf({ ...spec, isNullable: true }) } as never;
}

export function embed(members: ColumnBuilders, options?: EmbedOptions): never {
  const { prefix } = readOptions(options, { prefix: ANY_STRING }, 't.embed()', 'INVALID_DEFINITION');
  if (!isRecord(members) || Object.keys(members).length === 0)
    throw badSchema('t.embed()', `got ${kindOf(members)} with no member. Pass an object of column types.`);
  return builderOf({ members: { ...members }, prefix, isNullable: false });
}

export function embedSpecOf(builder: unknown): EmbedSpec | undefined {
  return (builder as { [EMBED]?: EmbedSpec } | null | undefined)?.[EMBED];
}
