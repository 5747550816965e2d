import type * as Ast from 'libpg-query';

import type { Client } from 'pg';
import { reading } from '../../catalog/internal.js';
import { codeTokens, splitStatements } from '../../core/internal.js';
import type { Statement } from '../../core/internal.js';
import { connectionFailed, describeEach, isServerError } from '../../driver/internal.js';
import type { Described } from '../../driver/internal.js';
import { nullnessOfResult } from '../nullability/queries.js';
import { offsetOfPosition } from '../../running/internal.js';
import type { ServerError } from '../../running/internal.js';
import { Schema } from './schema.js';
import { offsetOfLocation, relationsIn } from './tree.js';
import type { ServerType, Verdict } from './verdict.js';
import { examineWrites } from './writes.js';

/** Texts that are sent together. Each holds its tables' locks until the last is answered. */
const BATCH = 200;
/** The server parses these, and looks up what they name. */
const ANALYSED = /^(?:Select|Insert|Update|Delete|Merge|Explain|DeclareCursor|CreateTableAs|Call)Stmt$/;
/** These name nothing of a schema but the relations that `relationsIn` finds. */
const SIMPLE =
  /^(?:Transaction|VariableSet|VariableShow|Notify|Listen|Unlisten|Discard|Fetch|ClosePortal|ConstraintsSet|Deallocate|CheckPoint|Truncate|Lock|RefreshMatView|Vacuum|Reindex)Stmt$/;
/** They say that the server could not look, and not that the statement is wrong. */
const NO_VERDICT = /^(?:42501|5[3-8]...|40P01|08...)$/;

/** Parsing waits for a table that somebody has locked. After one wait in vain, the other texts don't. */
const [PATIENT, IMPATIENT] = ['5s', '10ms'];
const LOCK_NOT_AVAILABLE = '55P03';

const REFUSED = { unchecked: undefined, columns: undefined, parameters: [], required: [] } as const;

/** Has a server judge texts. It only parses and describes them, and reads the catalog, so it changes nothing. */
export class Judge {
  private readonly verdicts = new Map<string, Verdict>();
  private readonly schema: Schema;
  private lockTimeout = PATIENT;

  constructor(
    private readonly client: Client,
    private readonly parser: typeof Ast,
  ) {
    this.schema = new Schema((text) => this.parse(text));
  }

  /** Equal texts are sent once. */
  async verdictsOn(texts: readonly string[]): Promise<Verdict[]> {
    const scripts = new Map(texts.map((text) => [text, text.includes(';') ? splitStatements(text) : []]));
    const parts = [...scripts].flatMap(([text, script]) =>
      script.length > 1 && !/\$1\b/.test(text) ? script.map((each) => each.text) : text,
    );
    const fresh = [...new Set(parts)].filter((text) => !this.verdicts.has(text));
    for (let start = 0; start < fresh.length; start += BATCH) await this.judge(fresh.slice(start, start + BATCH));
    const verdicts = texts.map((text) => this.verdicts.get(text) ?? this.ofScript(scripts.get(text) ?? []));
    // A lock may be gone by the next time.
    for (const text of fresh) if (this.verdicts.get(text)?.unchecked) this.verdicts.delete(text);
    return verdicts;
  }

  /** With no values, `pg` runs several statements at once. One that follows DDL may need what that made. */
  private ofScript(script: readonly Statement[]): Verdict {
    const verdicts = script.map(({ text }) => this.verdicts.get(text) as Verdict);
    const first = verdicts.findIndex(({ unchecked }) => unchecked !== undefined);
    const faults = verdicts
      .slice(0, first < 0 ? undefined : first)
      .flatMap((verdict, index) =>
        verdict.faults.map((fault) => ({ ...fault, offset: (fault.offset ?? 0) + (script[index] as Statement).start })),
      );
    return { ...REFUSED, faults, unchecked: verdicts[first]?.unchecked };
  }

  private async judge(texts: readonly string[]): Promise<void> {
    const answers = await this.describeAll(texts);
    const trees = texts.map((text, index) => (isServerError(answers[index]) ? undefined : this.parse(text)));
    const accepted = answers.filter((answer): answer is Described => !isServerError(answer));
    const oids = accepted.flatMap(({ parameters, columns }) => [...parameters, ...columns.map(({ type }) => type)]);

    try {
      await reading(this.client, (tx) => this.schema.learn(tx, trees, oids), { lock_timeout: this.lockTimeout });
    } catch (error) {
      const { cause } = error as Error;
      if (!isServerError(cause) || cause.code !== LOCK_NOT_AVAILABLE) throw error;
      this.lockTimeout = IMPATIENT;
      // One by one, to find those that need the locked table.
      if (texts.length > 1) for (const text of texts) await this.judge([text]);
      else this.verdicts.set(texts[0] as string, this.verdictOn('', undefined, cause));
      return;
    }
    texts.forEach((text, index) =>
      this.verdicts.set(text, this.verdictOn(text, trees[index], answers[index] as Described | ServerError)),
    );
  }

  private async describeAll(texts: readonly string[]): Promise<(Described | ServerError)[]> {
    const { client } = this;
    const answers: (Described | ServerError)[] = [];
    // After a fault, the next few are likely to have it too.
    for (let size = texts.length; answers.length < texts.length;) {
      await client.query(
        `${answers.length > 0 ? 'ROLLBACK; ' : ''}BEGIN READ ONLY; SET LOCAL lock_timeout = '${this.lockTimeout}'`,
      );
      const { described, error } = await describeEach(
        client as never,
        texts.slice(answers.length, answers.length + size),
      );
      if (error !== undefined && !isServerError(error)) throw connectionFailed(error);
      if (error?.code === LOCK_NOT_AVAILABLE) this.lockTimeout = IMPATIENT;
      answers.push(...described, ...(error ? [error] : []));
      size = error ? 2 * described.length + 1 : 2 * size;
    }
    await client.query('ROLLBACK');
    return answers;
  }

  private parse(text: string): Ast.Node | undefined {
    try {
      return this.parser.parseSync(text).stmts?.[0]?.stmt;
    } catch {
      return undefined;
    }
  }

  private verdictOn(text: string, tree: Ast.Node | undefined, answer: Described | ServerError): Verdict {
    const { schema } = this;
    if (isServerError(answer)) {
      const { code, message, position } = answer;
      if (NO_VERDICT.test(code))
        return { ...REFUSED, faults: [], unchecked: `the server could not judge it: ${message}` };
      return {
        ...REFUSED,
        faults: [
          {
            code,
            message,
            offset: position ? offsetOfPosition(text, Number(position)) : offsetOfParameter(text, message),
          },
        ],
      };
    }
    const [kind = ''] = Object.keys(tree ?? {});
    const nulls =
      tree && answer.columns.length > 0
        ? nullnessOfResult(
            schema,
            tree,
            answer.columns.map(({ name }) => name),
          )
        : [];
    const { faults, required } =
      tree && /\b(?:insert|update)\b/i.test(text) && ANALYSED.test(kind)
        ? examineWrites(schema, tree, text)
        : { faults: [], required: [] };
    const parameters = answer.parameters.map((oid) => schema.type(oid));
    const lacking = SIMPLE.test(kind) ? relationsIn(tree).filter((name) => schema.lacks(name)) : [];
    return {
      faults: [
        ...faults,
        ...lacking.map(({ relname, location }) => ({
          code: '42P01',
          message: `relation "${relname}" does not exist`,
          offset: offsetOfLocation(text, location),
        })),
      ],
      unchecked:
        tree === undefined || ANALYSED.test(kind) || SIMPLE.test(kind)
          ? undefined
          : 'without running it, the server checks only the syntax of such a statement',
      columns: answer.columns.map(({ name, type: oid }, index) => {
        const type = schema.type(oid);
        const { nullness = 'unknown', holdsNull = false } = nulls[index] ?? {};
        return { name, type, nullness, holdsNull, picksLabels: picksLabels(type, text, parameters) };
      }),
      parameters,
      required,
    };
  }
}

function picksLabels(type: ServerType, text: string, parameters: readonly ServerType[]): boolean {
  const { labels, oid } = type.element ?? type;
  if (labels === undefined) return false;
  const strings = codeTokens(text).filter(({ kind }) => kind === 'string');
  return (
    parameters.some((each) => (each.element ?? each).oid === oid) ||
    strings.some((token) => labels.some((label) => token.text.includes(label.replaceAll("'", "''"))))
  );
}

/** An error about a parameter's type may have no position. */
function offsetOfParameter(text: string, message: string): number | undefined {
  const [named] = /\$\d+/.exec(message) ?? [];
  return (named && codeTokens(text).find((token) => token.text === named)?.start) || undefined;
}
