import type TS from 'typescript';

// The source of row types.

export interface Member {
  readonly name: string;
  readonly isOptional: boolean;
  readonly type: string;
}

export function nameOfMember({ name }: TS.TypeElement): string | undefined {
  return (name as Partial<TS.Identifier> | undefined)?.text;
}

function textOfMember({ name, isOptional, type }: Member): string {
  return `${/^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name)}${isOptional ? '?' : ''}: ${type}`;
}

export function newLiteral(members: readonly Member[]): string {
  return `{ ${members.map(textOfMember).join('; ')} }`;
}

/** Each `wrong` member is mended by the one of its name, or else dropped. The others are added. Comments and layout stay. */
export function mendedLiteral(
  literal: TS.TypeLiteralNode,
  members: readonly Member[],
  wrong: ReadonlySet<string | undefined>,
): string {
  const { text } = literal.getSourceFile();
  const last = literal.members.at(-1);
  if (last === undefined) return newLiteral(members);
  // A comment at the end of a line belongs to the member on that line.
  const endOf = ({ end }: { readonly end: number }): number =>
    end + (/^[ \t]*\/\/.*/.exec(text.slice(end, literal.end))?.[0].length ?? 0);
  const closing = text.slice(endOf(last), literal.end);
  const lineStart = /\r?\n[ \t]*$/.exec(text.slice(last.pos, last.getStart()))?.[0];
  const separator = literal.members.some((member) => member.getText().endsWith(',')) ? ',' : ';';

  const kept = literal.members.flatMap((member) => {
    const name = nameOfMember(member);
    const mended = members.find((each) => each.name === name);
    if (wrong.has(name) && !mended) return [];
    const code = mended
      ? `${text.slice(member.getStart(), member.name?.end)}${mended.isOptional || member.questionToken ? '?' : ''}: ${mended.type}`
      : member.getText().replace(/[;,]$/, '');
    return {
      code: text.slice(endOf({ end: member.pos }), member.getStart()) + code,
      comment: text.slice(member.end, endOf(member)),
    };
  });
  const added = members
    .filter(({ name }) => !wrong.has(name))
    .map((member) => ({ code: (lineStart ?? ' ') + textOfMember(member), comment: '' }));
  const isOpenEnded = !/[;,]$/.test(last.getText());
  const lines = [...kept, ...added].map(
    ({ code, comment }, index, all) => code + (isOpenEnded && index === all.length - 1 ? '' : separator) + comment,
  );
  return text.slice(literal.getStart(), endOf({ end: literal.members.pos })) + lines.join('') + closing;
}
