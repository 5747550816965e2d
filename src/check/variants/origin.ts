import type TS from 'typescript';
import { codeTokens, holdersAt, nextToken, unquoted } from '../../core/internal.js';
import { ts } from '../source/compiler.js';
import { literalsOf, walk } from '../source/syntax.js';
import type { Variant } from './follow.js';

/** A place in the user's source. */
export interface Spot {
  readonly file: TS.SourceFile;
  readonly position: number;
}

export function spotOf(node: TS.Node): Spot {
  return { file: node.getSourceFile(), position: node.getStart() };
}

/** The source that wrote the token at an offset of a variant's text, as near as that can be told. */
export function originAt(variant: Variant, offset: number | undefined, statement: TS.Node): Spot {
  const { fragment, text, originOf } = variant;
  const holders = offset === undefined ? [] : holdersAt(fragment, offset);
  const holder = holders.findLast((each) => originOf(each.fragment) !== undefined);
  const node = originOf(holder?.fragment ?? fragment) ?? statement;
  if (offset === undefined) return spotOf(node);
  const token = nextToken(text, offset);

  if (holder && ts.isTaggedTemplateExpression(node)) {
    const { template } = node;
    const slot =
      holder.gap !== undefined && ts.isTemplateExpression(template) ? template.templateSpans[holder.gap] : undefined;
    return slot ? spotOf(slot.expression) : (spotInTemplate(template, holder.characters) ?? spotOf(node));
  }
  if (token?.kind === 'parameter') return spotOf((ts.isCallExpression(node) && node.arguments.at(-1)) || node);
  // A name is often qualified, and its last part tells most.
  const [name = ''] =
    /^(?:"(?:[^"]|"")*"|[^\s".,()]+)(?:\.(?:"(?:[^"]|"")*"|[^\s".,()]+))*/.exec(text.slice(offset, offset + 400)) ?? [];
  const parts = codeTokens(name)
    .map(unquoted)
    .filter((part) => part !== '.');
  return (
    spotOfWord(node, parts.join('.')) ??
    spotOfWord(node, parts.at(-1) ?? '') ??
    spotInStrings(variant, parts) ??
    spotOf((holder && ts.isCallExpression(node) && node.arguments[0]) || node)
  );
}

/** A name that came from a string elsewhere is shown there, if only one can have given it. */
function spotInStrings({ strings }: Variant, parts: readonly string[]): Spot | undefined {
  for (const word of [parts.join('.'), parts.at(-1) ?? '']) {
    for (const nodes of strings) {
      const [only, another] = [...nodes].flatMap((node) => spotOfWord(node, word) ?? []);
      if (only) return another ? undefined : only;
    }
  }
  return undefined;
}

function spotInTemplate(template: TS.TemplateLiteral, characters: number): Spot | undefined {
  const file = template.getSourceFile();
  let left = characters;
  for (const literal of literalsOf(template)) {
    const end = literal.end - (literal.getText().endsWith('${') ? 2 : 1);
    for (let position = literal.getStart() + 1; position < end; position++) {
      // The backslash before a backtick or a ${ is not sent.
      const isSent =
        /\S/.test(file.text[position] as string) && !/^\\(?:`|\$\{)/.test(file.text.slice(position, position + 3));
      if (isSent && left-- === 0) return { file, position };
    }
  }
  return undefined;
}

/** The string, the key or the text under a node that has this word. A string that is the word counts from its quote. */
function spotOfWord(root: TS.Node, word: string): Spot | undefined {
  const pattern = new RegExp(`(?<!\\w)${word.replace(/[^\w\s]/g, (sign) => `\\${sign}`)}(?!\\w)`, 'i');
  const [whole, partial]: [Spot[], Spot[]] = [[], []];
  walk(root, (node) => {
    const isText = ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node);
    const isKey = ts.isIdentifier(node) && (node.parent as TS.NamedDeclaration).name === node;
    if (word === '' || !(isText || isKey)) return;
    const at = isText ? node.getText().search(pattern) : -1;
    if (node.text === word) whole.push(spotOf(node));
    else if (at >= 0) partial.push({ file: node.getSourceFile(), position: node.getStart() + at });
  });
  return whole[0] ?? partial[0];
}
