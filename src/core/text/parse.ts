import { memoize } from '../cache.js';
import { invitesSlip } from '../compile/slips.js';
import { excerpt, refusal } from '../errors.js';
import type { SqlweaveError } from '../errors.js';
import { formOf } from '../fragment/form.js';
import type { Form } from '../fragment/form.js';
import { piece } from '../fragment/piece.js';
import { HAS_CODE, RAW_PARAMETER } from '../fragment/traits.js';
import { MAX_TEXT_BYTES, UNSTORABLE, isStorable, tooLarge } from '../limits.js';
import { nextToken, spelling } from './lexer.js';
import type { Token } from './lexer.js';

/** A user's SQL, cut at the places that its arguments fill. */
export interface Parsed {
  readonly form: Form;
  readonly slots: readonly Slot[];
  /** Outside its slots, it has only whitespace. */
  readonly isBlank: boolean;
}

/** A place in a user's SQL that an argument fills. */
export interface Slot {
  /** The argument's index in a template; in `sql.raw`, what follows the `$`. */
  readonly key: number | string;
  readonly place: () => string;
  /** A bare value here may be a slip, to judge by the token before it. */
  readonly isExposed: boolean;
}

/** Stands for an interpolation while a template is lexed. SQL text can't hold it. */
const HOLE = '\0';

const TAG = 'sql`…`';

const templates = new WeakMap<object, Parsed>();

/** Lexes a template, once for each call site. */
export function parseTemplate(strings: TemplateStringsArray): Parsed {
  let parsed = templates.get(strings);
  if (parsed === undefined) templates.set(strings, (parsed = readTemplate(strings)));
  return parsed;
}

/** For `sql.raw` with values: each `$1` or `$name` is a slot. */
export const parseParameterized = memoize((text) => {
  const cutter = new Cutter('sql.raw()', checkText(text, 'sql.raw()'));
  return cutter.run((token) => {
    if (token.kind === 'parameter') cutter.slot(token, token.text.slice(1), token.text);
  });
});

/** For `sql.raw` without values. */
export const parseVerbatim = memoize((text) => new Cutter('sql.raw()', checkText(text, 'sql.raw()')).run(() => {}));

function readTemplate(strings: TemplateStringsArray): Parsed {
  if (!Array.isArray(strings) || !Array.isArray(strings.raw)) {
    throw refusal('INVALID_TEMPLATE', 'sql()', 'sql is a tag. Write sql`…`, or sql.raw(text) for trusted text.');
  }
  const unescape = (raw: string): string => raw.replace(/(\\\\)|\\(`|\$\{)/g, '$1$2');
  const cutter = new Cutter(TAG, strings.raw.map((raw) => checkText(unescape(raw), TAG)).join(HOLE));
  let argument = 0;
  return cutter.run((token) => {
    const { kind, text } = token;
    const isQuoted = kind === 'string' || kind === 'name';
    const holes = text.split(HOLE).length - 1;
    if (text === HOLE) {
      cutter.slot(token, argument, `Interpolation ${argument + 1}`);
    } else if (holes > 0 && (isQuoted || text.startsWith('/*+'))) {
      throw cutter.refuse(
        'MISPLACED_VALUE',
        token.start + text.indexOf(HOLE),
        isQuoted
          ? 'an interpolation inside quotes would be plain text. Drop the quotes; use sql.id() for a name, contains() for a pattern.'
          : 'a hint takes no interpolation. Build the whole hint with sql.raw().',
      );
    } else if (kind === 'parameter' && /^\$\d/.test(text)) {
      throw cutter.refuse(
        'INVALID_TEMPLATE',
        token.start,
        `the template's text holds a ${text}, which no value fills. Use \${…}, or sql.raw(text, values).`,
      );
    } else if (text.startsWith("'") && text.includes('\\\\')) {
      throw cutter.refuse(
        'INVALID_TEMPLATE',
        token.start + text.indexOf('\\\\'),
        "text is sent as written, so \\\\ is two backslashes. Write one, or use E'…' or $$…$$ to mean two.",
      );
    } else if (!isQuoted && /\\[nr]/.test(cutter.text.slice(token.start, token.end + 1))) {
      throw cutter.refuse(
        'INVALID_TEMPLATE',
        token.end,
        'text is sent as written, so \\n or \\r ends no line. Write a real line break.',
      );
    }
    argument += holes;
  });
}

function checkText(text: string, caller: string): string {
  if (text.length > MAX_TEXT_BYTES) throw tooLarge(caller);
  if (!isStorable(text)) throw refusal('INVALID_TEMPLATE', caller, `the text ${UNSTORABLE}.`);
  return text;
}

/** Walks a text's tokens, cuts out those that its caller takes as slots, and learns the traits of the rest. */
class Cutter {
  private readonly texts: string[] = [];
  private readonly slots: Slot[] = [];
  private cutAt = 0;
  /** The last token of code that was read. `undefined` at the start of the text, and directly after a slot. */
  private previous: Token | undefined;

  constructor(
    private readonly caller: string,
    readonly text: string,
  ) {}

  run(visit: (token: Token) => void): Parsed {
    let traits = 0;
    let isBlank = true;
    for (let token = nextToken(this.text, 0); token; token = nextToken(this.text, token.end)) {
      if (token.unclosed) {
        const what = token.kind === 'comment' ? 'comment' : 'quote';
        throw this.refuse('INVALID_TEMPLATE', token.start, `a ${what} is never closed. Close it in the same fragment.`);
      }
      visit(token);
      const wasCutOut = token.end === this.cutAt;
      if (wasCutOut) continue;
      isBlank = false;
      if (token.kind === 'comment') continue;
      this.previous = token;
      traits |= HAS_CODE;
      if (token.kind === 'parameter' && /^\$\d/.test(token.text)) traits |= RAW_PARAMETER;
    }
    const pieces = [...this.texts, this.text.slice(this.cutAt)].map((text) => piece(dropHoles(text), false));
    return {
      form: formOf(pieces, 'unknown', traits, undefined, [this.caller === TAG ? 'template' : 'raw']),
      slots: this.slots,
      isBlank,
    };
  }

  slot(token: Token, key: Slot['key'], label: string): void {
    const { text, previous } = this;
    this.texts.push(text.slice(this.cutAt, token.start));
    this.slots.push({
      key,
      place: () => `${label} of ${excerpt(text, token.start)}`,
      isExposed: previous === undefined || invitesSlip(spelling(previous)),
    });
    this.cutAt = token.end;
    this.previous = undefined;
  }

  refuse(code: string, offset: number, problem: string): SqlweaveError {
    return refusal(code, `${this.caller} at ${excerpt(this.text, offset)}`, problem);
  }
}

/** Drops the interpolations in comments. Where that would join a `*` and a `/`, it leaves a space. */
function dropHoles(text: string): string {
  return text.replace(/(?<=[*/])\0+(?=[*/+])/g, ' ').replaceAll(HOLE, '');
}
