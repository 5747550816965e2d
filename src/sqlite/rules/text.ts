import { codeTokens, excerpt, spelling, withChildren, withTexts } from '../../core/internal.js';
import type { Form } from '../../core/internal.js';
import { unsupported } from '../errors.js';
import { AS_WRITTEN } from '../text.js';
import type { Rules } from '../translator.js';

/** The words of typed statements and of DDL that SQLite has too. Any other is refused. */
const KEYWORDS = new RegExp(
  `^(?:${[
    '(?:LEFT |RIGHT |FULL )?JOIN|FROM|UNION(?: ALL)?|INTERSECT|EXCEPT|(?:NOT )?MATERIALIZED ',
    'ROWS|RANGE|GROUPS|CURRENT ROW|UNBOUNDED \\w+|EXCLUDE .+',
    '(?:CREATE|ALTER) TABLE|CREATE (?:UNIQUE )?INDEX|DROP(?: INDEX)?|TABLE|(?:ADD )?COLUMN|IF (?:NOT )?EXISTS',
    'PRIMARY KEY|UNIQUE|ON (?:DELETE|UPDATE) .+|DEFERRABLE .+',
  ].join('|')})$`,
);

/** What our helpers and `fn` write that SQLite would take in another sense. */
const OTHER_SENSE = /^(?:LIKE|ORDER|ASC|DESC|lower|upper|substr|concat|now|sqrt|ln|power)$/;

const prepared = new WeakMap<Form, Form>();

function once(form: Form, prepare: (form: Form) => Form): Form {
  if (!prepared.has(form)) prepared.set(form, prepare(form));
  return prepared.get(form) as Form;
}

/** Marks a template's own quoted names, so that they are left alone. */
function asWritten(form: Form): Form {
  if (!form.pieces.some(({ text }) => text.includes('"'))) return form;
  return withTexts(form, (text) =>
    codeTokens(text)
      .filter(({ kind }) => kind === 'name')
      .reduceRight((marked, { end }) => marked.slice(0, end - 1) + AS_WRITTEN + marked.slice(end - 1), text),
  );
}

/** Nothing tells a fragment's `text` from a user's own but its looks: `$n`, or names in double quotes. */
function refuseCompiled(form: Form): Form {
  const text = form.pieces.map((each) => each.text).join(' $1 ');
  const tokens = codeTokens(text);
  const looksCompiled = tokens.some(({ kind }) => kind === 'name' || kind === 'parameter');
  const word = tokens.find((token) => OTHER_SENSE.test(token.text));
  if (!looksCompiled || !word || spelling(tokens[0]) === 'create') return form;
  throw unsupported(
    `${word.text} in sql.raw() of ${excerpt(text, word.start)}`,
    'The text looks compiled for PostgreSQL. Pass the fragment itself, or write your own SQL as a template.',
  );
}

export const TEXT_RULES: Rules<'template' | 'raw' | 'keyword'> = {
  template(node, _, to) {
    const [form, translated] = [once(node.form, asWritten), to.inside(node)];
    return form === node.form ? translated : withChildren(node, translated.children ?? [], form);
  },
  raw(node, _, to) {
    once(node.form, refuseCompiled);
    return to.inside(node);
  },
  keyword(node) {
    if (KEYWORDS.test(node.text)) return node;
    throw unsupported(node.text.trim(), 'Leave it out, or write the statement as a template.');
  },
};
