/** `word` is a keyword or a bare name, `name` a quoted one, and `parameter` a `$1` or a `$name`. */
export type TokenKind = 'word' | 'name' | 'string' | 'number' | 'parameter' | 'operator' | 'punctuation' | 'comment';

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** It is a quote or a block comment, and the text ends before it does. */
  readonly unclosed: boolean;
}

const SPACE = /[ \t\n\r\f\v]*/y;
const WORD = /[a-z_\x80-\uffff][\w$\x80-\uffff]*/iy;
// Letters that touch a number belong to it: that covers 0x1F, and the server refuses the rest.
const NUMBER = /(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d[\d_]*)?(?:[a-z\x80-\uffff][\w$\x80-\uffff]*)?/iy;
const OPENING_QUOTE = /[ebx]?'|u&['"]|"/iy;
const DOLLAR_QUOTE = /\$(?:[a-z_\x80-\uffff][\w\x80-\uffff]*)?\$/iy;
const PARAMETER = /\$[\w\x80-\uffff]+/y;
const LINE_COMMENT = /--[^\n\r]*/y;
const COMMENT_MARK = /\/\*|\*\//g;
// The server refuses an operator of 64 characters; the bound keeps a long run of signs linear.
const OPERATOR = /(?:(?!--|\/\*)[-+*/<>=~!@#%^&|`?]){1,64}/y;
const PUNCTUATION = /::|:=|\.\.|[^]/y;

const UNCLOSED = -1;

/** The tokens that the parser sees: all but comments. */
export function codeTokens(text: string): Token[] {
  return [...eachCodeToken(text)];
}

/** As `codeTokens`, but one at a time. A comment that never closes is kept, since the server reports it. */
export function* eachCodeToken(text: string): Generator<Token, void> {
  for (let token = nextToken(text, 0); token; token = nextToken(text, token.end))
    if (token.kind !== 'comment' || token.unclosed) yield token;
}

/** A token's text for comparing with a keyword or a sign: only a bare word has its case folded. */
export function spelling(token: Token | undefined): string {
  if (token?.kind !== 'word') return token?.text ?? '';
  // The server folds ASCII letters alone.
  return /[^ -~]/.test(token.text)
    ? token.text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())
    : token.text.toLowerCase();
}

/** As `spelling`, but a quoted name gives the name itself. */
export function unquoted(token: Token): string {
  return token.kind === 'name' ? token.text.slice(1, -1).replaceAll('""', '"') : spelling(token);
}

/**
 * The first token at or after `from`, which must not lie inside one. Tokens end where PostgreSQL's scanner ends them.
 * Whitespace gives no token, and no text is refused.
 */
export function nextToken(text: string, from: number): Token | undefined {
  const start = endOf(SPACE, text, from);
  if (start === text.length) return undefined;
  const token = (kind: TokenKind, end: number): Token => {
    const unclosed = end === UNCLOSED;
    if (unclosed) end = text.length;
    return { kind, text: text.slice(start, end), start, end, unclosed };
  };

  let end: number;
  if ((end = endOf(OPENING_QUOTE, text, start)) > start) {
    return text[end - 1] === '"' ? token('name', endOfName(text, end)) : token('string', endOfString(text, start, end));
  }
  if ((end = endOf(WORD, text, start)) > start) return token('word', end);
  if ((end = endOf(NUMBER, text, start)) > start) return token('number', end);
  if (text[start] === '$') {
    if ((end = endOf(DOLLAR_QUOTE, text, start)) > start) {
      const closing = text.indexOf(text.slice(start, end), end);
      return token('string', closing < 0 ? UNCLOSED : closing + end - start);
    }
    if ((end = endOf(PARAMETER, text, start)) > start) return token('parameter', end);
  }
  if ((end = endOf(OPERATOR, text, start)) > start) return token('operator', endOfOperator(text, start, end));
  if ((end = endOf(LINE_COMMENT, text, start)) > start) return token('comment', end);
  if (text.startsWith('/*', start)) return token('comment', endOfBlockComment(text, start));
  return token('punctuation', endOf(PUNCTUATION, text, start));
}

/** Where a sticky pattern's match at `start` ends; `start` if there is none. */
function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function endOfName(text: string, body: number): number {
  for (let quote = text.indexOf('"', body); quote >= 0; quote = text.indexOf('"', quote + 2)) {
    if (text[quote + 1] !== '"') return quote + 1;
  }
  return UNCLOSED;
}

function endOfString(text: string, start: number, body: number): number {
  const prefix = text.charAt(start).toLowerCase();
  const isBitString = prefix === 'b' || prefix === 'x';
  for (let index = body; index < text.length; index++) {
    if (text[index] === '\\' && prefix === 'e') {
      index++;
    } else if (text[index] === "'") {
      const resumed = text[index + 1] === "'" && !isBitString ? index + 1 : continuation(text, index + 1);
      if (resumed === undefined) return index + 1;
      index = resumed;
    }
  }
  return UNCLOSED;
}

/** A string goes on at a later quote when only a line break, spaces and `--` comments lie between. */
function continuation(text: string, after: number): number | undefined {
  let index = endOf(SPACE, text, after);
  while (text.startsWith('--', index)) index = endOf(SPACE, text, endOf(LINE_COMMENT, text, index));
  return text[index] === "'" && /[\n\r]/.test(text.slice(after, index)) ? index : undefined;
}

function endOfBlockComment(text: string, start: number): number {
  let depth = 0;
  COMMENT_MARK.lastIndex = start;
  for (let mark = COMMENT_MARK.exec(text); mark; mark = COMMENT_MARK.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return COMMENT_MARK.lastIndex;
  }
  return UNCLOSED;
}

/** An operator may end in `+` or `-` only if it also holds a character that standard SQL lacks. So `=-` is two. */
function endOfOperator(text: string, start: number, end: number): number {
  if (end - start === 1 || /[~!@#%^&|`?]/.test(text.slice(start, end))) return end;
  while (end > start + 1 && '+-'.includes(text.charAt(end - 1))) end--;
  return end;
}
