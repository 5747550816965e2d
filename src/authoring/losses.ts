import type { Schema, SchemaObject } from '../catalog/internal.js';
import { SqlweaveError } from '../core/index.js';
import type { Step } from '../diff/index.js';
import { membersOf, spelt } from './renames.js';

/** @throws `DATA_LOSS`, with each rename that would explain a drop. */
export function refuseLosses(steps: readonly Step[], from: Schema, to: Schema): void {
  const losses = steps.flatMap(({ hazards }) => hazards).filter(({ kind }) => kind === 'data-loss');
  if (losses.length === 0) return;
  const flags = likelyRenames(from, to).map((rename) => `  --rename ${forShell(rename)}`);
  const lines = [
    'This migration would lose data, so nothing was written.',
    ...losses.map(({ message }) => `  ${message}`),
    ...(flags.length > 0 ? ['If you renamed something, say so, and its data is kept:', ...flags] : []),
    'If the loss is meant, pass --allow-data-loss.',
  ];
  throw new SqlweaveError('DATA_LOSS', lines.join('\n'));
}

function forShell(text: string): string {
  return /^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

function likelyRenames(from: Schema, to: Schema): string[] {
  const holdsData =
    (schema: Schema) =>
    ({ id, kind }: SchemaObject): boolean =>
      /^(?:table|enum|composite)$/.test(kind) || (kind === 'sequence' && schema.partsOf(id, 'ownership').length === 0);
  const added = new Set(to.objects.filter(holdsData(to)).filter(({ id }) => !from.has(id)));
  return from.objects.filter(holdsData(from)).flatMap((whole) => {
    const kept = to.get(whole.id);
    if (kept) return memberRenames(whole, kept, from, to);
    const members = membersOf(whole, from);
    const shared = (other: SchemaObject): number =>
      membersOf(other, to).filter((name) => members.includes(name)).length;
    const [best] = [...added]
      .filter(({ kind }) => kind === whole.kind)
      .sort((one, other) => shared(other) - shared(one));
    if (best === undefined || shared(best) * 2 < members.length) return [];
    added.delete(best);
    return [`${spelt(whole)}=${spelt(best)}`, ...memberRenames(whole, best, from, to)];
  });
}

/** Pairs each dropped member with an added one of its type, or with the only one. */
function memberRenames(old: SchemaObject, next: SchemaObject, from: Schema, to: Schema): string[] {
  const [before, after] = [membersOf(old, from), membersOf(next, to)];
  const dropped = before.filter((name) => !after.includes(name));
  const added = new Set(after.filter((name) => !before.includes(name)));
  const isOnlyPair = dropped.length === 1 && added.size === 1;
  const typeOf = (whole: SchemaObject, name: string, schema: Schema): string | undefined =>
    schema.partsOf(whole.id).flatMap((part) => ('typeSql' in part && part.name === name ? part.type.name : []))[0];
  return dropped.flatMap((name) => {
    const match = [...added].find((other) => isOnlyPair || typeOf(old, name, from) === typeOf(next, other, to));
    return match !== undefined && added.delete(match) ? `${spelt(old)}.${name}=${match}` : [];
  });
}
