import type TS from 'typescript';
import { NotFollowed, Refused } from './evaluate/signals.js';
import { ANY_TEXT } from './evaluate/stand-ins.js';
import { ABOUT_NAMES, keyOfProblem } from './findings.js';
import type { Edit, Findings, Problem } from './findings.js';
import type { Gathered } from './gather.js';
import type { CheckedStatement } from './report.js';
import type { Fault, ResultColumn, Verdict } from './server/verdict.js';
import { ts } from './source/compiler.js';
import { indexOf } from './source/project.js';
import type { Project } from './source/project.js';
import type { Site } from './source/sites.js';
import { claimOf } from './types/claims.js';
import type { Claim } from './types/claims.js';
import { parameterFaults } from './types/parameters.js';
import { RowTypes } from './types/rows.js';
import type { Sighting } from './types/rows.js';
import type { Followed, Outcome, Variant } from './variants/follow.js';
import { originAt, spotOf } from './variants/origin.js';
import type { Spot } from './variants/origin.js';
import { witnessOf } from './variants/when.js';

type Flaw = Pick<Problem, 'code' | 'message' | 'holder'> & { spot(): Spot };

/** A table that a statement makes for itself is not in the schema. */
const CREATION =
  /\bcreate\s+(?:(?:or replace|global|local|temp|temporary|unlogged|materialized)\s+)*(?:table|view)\s+(?:if not exists\s+)?([\w."]+)/gi;

/** Turns the server's verdicts on the variants of statements into problems. */
export class Assessor {
  private readonly findings: Findings = { statements: [], problems: [], unchecked: [], edits: new Map() };
  private readonly rowTypes: RowTypes;
  /** For each place that holds a row type, or could, the rows that reach it. */
  private readonly claims = new Map<
    TS.Node,
    { readonly claim: Claim; readonly sightings: Map<string, Sighting>; isWhole: boolean }
  >();
  private readonly madeAtRunTime: ReadonlySet<string>;
  /** What runs the statements that are only exported. */
  private runners: Sighting['runners'] = [];

  constructor(
    private readonly project: Project,
    private readonly verdicts: ReadonlyMap<string, Verdict>,
    checksNulls: boolean,
  ) {
    this.rowTypes = new RowTypes(project, checksNulls);
    const names = project.files.flatMap((file) => [...file.text.matchAll(CREATION)]).map(([, name = '']) => name);
    this.madeAtRunTime = new Set(names.map((name) => name.replaceAll('"', '').toLowerCase()));
  }

  assess({ statements, unchecked }: Gathered): Findings {
    const { findings, project } = this;
    const usesDb = project.files.some((file) => indexOf(file).ownImports.some(({ text }) => text === 'sqlweave/db'));
    this.runners = usesDb ? ['pg', 'db'] : ['pg'];
    findings.unchecked.push(...unchecked);
    for (const statement of statements) this.assessOne(statement);
    for (const [holder, { claim, sightings, isWhole }] of this.claims) {
      const edit = isWhole ? this.editFor(claim, [...sightings.values()]) : undefined;
      if (edit) findings.edits.set(holder, edit);
    }
    return findings;
  }

  private assessOne(statement: Followed): void {
    const { outcomes, place, extent } = statement;
    const spot = spotOf(place);
    const reasons = new Set(extent === 'cut' ? ['it has too many variants to try even each pair of choices'] : []);
    const flaws = new Map<string, { readonly flaw: Flaw; readonly failing: Map<Outcome, Flaw> }>();
    const holders = new Set<TS.Node>();
    for (const outcome of outcomes) {
      const { end, variants } = outcome;
      if (end instanceof NotFollowed) reasons.add(end.reason);
      const own = variants.flatMap((variant) => this.flawsOf(statement, variant, reasons, holders));
      if (end instanceof Refused) own.push({ code: end.code, message: end.message, spot: () => spotOf(end.node) });
      for (const flaw of own) {
        const key = keyOfProblem(flaw.spot(), flaw);
        flaws.set(key, { flaw, failing: (flaws.get(key)?.failing ?? new Map<Outcome, Flaw>()).set(outcome, flaw) });
      }
    }
    for (const { failing } of flaws.values()) {
      const { outcome, when, isGuess } = witnessOf(this.project.checker, statement, new Set(failing.keys()));
      const { code, message, holder, spot: locate } = failing.get(outcome) as Flaw;
      if (isGuess)
        reasons.add(`it fails (${message}) if ${when.join(' and ')}, and whether that can happen is not known`);
      else this.findings.problems.push({ spot: locate(), code, message, when, statement: spot, holder });
    }

    const texts = new Set(
      outcomes.flatMap(({ variants }) => variants.flatMap(({ text, doubt }) => (doubt ? [] : text))),
    );
    if (texts.size + flaws.size + reasons.size === 0) reasons.add('no input was found that reaches it');
    if (reasons.size > 0) this.findings.unchecked.push({ spot, reason: [...reasons][0] as string });
    const isWhole =
      reasons.size === 0 &&
      [...flaws.values()].every(({ flaw }) => flaw.code === 'ROW_TYPE' || flaw.code === 'PARAMETER_TYPE');
    for (const holder of holders) if (!isWhole) Object.assign(this.claims.get(holder) as object, { isWhole });
    if (texts.size + flaws.size === 0) return;
    const columns = mergedColumns([...texts].map((text) => this.verdicts.get(text)?.columns ?? []));
    this.findings.statements.push({
      spot,
      details: { variants: texts.size, columns, ...(extent === 'sampled' && { sampled: true }) },
    });
  }

  private flawsOf(statement: Followed, variant: Variant, reasons: Set<string>, holders: Set<TS.Node>): Flaw[] {
    const { site, place } = statement;
    const verdict = this.verdicts.get(variant.text) as Verdict;
    if (verdict.unchecked) reasons.add(verdict.unchecked);
    const all = variant.doubt
      ? verdict.faults.filter(({ code }) => ABOUT_NAMES.includes(code))
      : [...verdict.faults, ...parameterFaults(variant, verdict), ...resultFaults(site, verdict)];
    const faults = all.filter((fault) => {
      const doubt = this.doubtOf(fault, variant);
      if (doubt) reasons.add(doubt);
      return !doubt;
    });
    const flaws = faults.map(({ code, message, offset }): Flaw => {
      let spot: Spot | undefined;
      return { code, message, spot: () => (spot ??= originAt(variant, offset, place)) };
    });

    const claim = verdict.columns && !variant.doubt && claimOf(this.project, statement, variant);
    if (!claim) return flaws;
    const { holder } = claim;
    const sighting = { columns: verdict.columns, runners: site.runner === 'none' ? this.runners : [site.runner] };
    const known = this.claims.get(holder) ?? { claim, sightings: new Map<string, Sighting>(), isWhole: true };
    const shape = `${site.runner} ${sighting.columns.map(({ name, type, nullness }) => [name, type.oid, nullness]).join()}`;
    if (!known.sightings.has(shape)) known.sightings.set(shape, sighting);
    this.claims.set(holder, known);
    holders.add(holder);
    const wrong = this.rowTypes.faultsOf(claim, known.sightings.get(shape) as Sighting);
    return [
      ...flaws,
      ...wrong.map(({ message, node }) => ({ code: 'ROW_TYPE', message, holder, spot: () => spotOf(node) })),
    ];
  }

  /** Why a fault may be the checker's own, and not the statement's. */
  private doubtOf({ code, message }: Fault, { hasMadeUpLiteral, hasVague }: Variant): string | undefined {
    if (hasMadeUpLiteral && (code.startsWith('22') || message.includes(ANY_TEXT)))
      return 'the server refuses the made-up value that stands for one of its literals';
    if (hasVague && code === '42601') return 'a value in it has no type, and may be a fragment';
    const [, name] = code === '42P01' ? (/^relation "(.*)" does not exist/.exec(message) ?? []) : [];
    return name !== undefined && this.madeAtRunTime.has(name.toLowerCase())
      ? `it uses ${name}, which the program makes while it runs`
      : undefined;
  }

  private editFor(claim: Claim, all: readonly Sighting[]): Edit | undefined {
    const { written, insertAt, holder } = claim;
    // What is seen to run it says more than that it is exported.
    const sure = all.filter(({ runners }) => runners !== this.runners);
    const sightings = all.map((each) =>
      each.runners === this.runners && sure[0] ? { ...each, runners: sure[0].runners } : each,
    );
    const isInline = written !== undefined && !someReference(written);
    if (
      insertAt === undefined &&
      !(isInline && sightings.some((each) => this.rowTypes.faultsOf(claim, each).length > 0))
    )
      return undefined;
    const text = this.rowTypes.textFor(claim, sightings);
    const file = holder.getSourceFile();
    if (text === undefined) return undefined;
    return written
      ? { file, start: written.getStart(), end: written.end, text }
      : { file, start: insertAt as number, end: insertAt as number, text: `<${text}>` };
  }
}

/** Whether a type that is no object literal is built from named ones, as `User & { n: number }` is. */
function someReference(type: TS.TypeNode): boolean {
  if (ts.isUnionTypeNode(type))
    return type.types.some((member) => ts.isTypeLiteralNode(member) || someReference(member));
  return !ts.isTypeLiteralNode(type) && !ts.isToken(type) && !ts.isLiteralTypeNode(type);
}

/** What `db` refuses of a result. */
function resultFaults({ runner, method, isCertain }: Site, { columns }: Verdict): Fault[] {
  if (runner !== 'db' || !isCertain || columns === undefined) return [];
  const twice = columns.find(({ name }, index) => columns.findIndex((other) => other.name === name) < index);
  if (twice)
    return [
      {
        code: 'DUPLICATE_COLUMN',
        message: `two columns are named ${twice.name}. Rename one with AS`,
        offset: undefined,
      },
    ];
  const isAmiss = method === 'value' && columns.length !== 1;
  return isAmiss
    ? [
        {
          code: 'INVALID_QUERY',
          message: `value() takes one column, and the statement gives ${columns.length}`,
          offset: undefined,
        },
      ]
    : [];
}

function mergedColumns(results: readonly (readonly ResultColumn[])[]): CheckedStatement['columns'] {
  const merged = new Map<string, CheckedStatement['columns'][number]>();
  for (const columns of results) {
    columns.forEach(({ name, type, nullness }, index) => {
      // Two of one result may have one name.
      const key = `${name} ${columns.slice(0, index).filter((other) => other.name === name).length}`;
      merged.set(key, {
        name,
        type: merged.get(key)?.type ?? type.name,
        nullable: nullness !== 'never' || merged.get(key)?.nullable === true,
      });
    });
  }
  return [...merged.values()];
}
