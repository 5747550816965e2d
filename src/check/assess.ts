import type TS from 'typescript';
import { toCamelCase } from '../core/internal.js';
import { NotFollowed, Refused } from './evaluate/signals.js';
import { ANY_TEXT } from './evaluate/stand-ins.js';
import { ABOUT_NAMES, keyOfProblem } from './findings.js';
import type { Findings, Problem } from './findings.js';
import type { CheckedStatement } from './report.js';
import type { Fault, ResultColumn, Verdict } from './server/verdict.js';
import type { Project } from './source/project.js';
import type { Site } from './source/sites.js';
import { claimOf, givesObjects } from './types/claims.js';
import type { Claim } from './types/claims.js';
import type { Claimed } from './types/edits.js';
import { parameterFaults } from './types/parameters.js';
import { RowReaders } from './types/readers.js';
import type { RowReader } from './types/readers.js';
import type { RowTypes, Sighting } from './types/rows.js';
import type { Followed, Outcome, Variant } from './variants/follow.js';
import { originAt, spotOf } from './variants/origin.js';
import { witnessOf } from './variants/when.js';

/** What has been found of one statement. */
export interface Assessment {
  readonly place: TS.Node;
  /** `undefined` if no variant of it was built. */
  readonly details: Findings['statements'][number]['details'] | undefined;
  readonly problems: readonly Problem[];
  /** Why it is not checked whole. */
  readonly unchecked: string | undefined;
  readonly claims: readonly Claimed[];
}

/** The different rows that reach a claim, by their shapes, each with what it finds wrong. */
type Shapes = Map<string, { readonly sighting: Sighting; readonly flaws: Flaw[] }>;
type Claims = Map<TS.Node, { readonly claim: Claim; readonly shapes: Shapes }>;

type Flaw = Omit<Problem, 'when' | 'statement'>;

/** A table that a statement makes for itself is not in the schema. */
const CREATION =
  /\bcreate\s+(?:(?:or replace|global|local|temp|temporary|unlogged|materialized)\s+)*(?:table|view)\s+(?:if not exists\s+)?([\w."]+)/gi;

/** Turns the server's verdicts on the variants of statements into problems. */
export class Assessor {
  private readonly madeAtRunTime: ReadonlySet<string>;
  private readonly readers: RowReaders;

  constructor(
    private readonly project: Project,
    readonly rowTypes: RowTypes,
  ) {
    const names = project.files.flatMap((file) => [...file.text.matchAll(CREATION)]).map(([, name = '']) => name);
    this.madeAtRunTime = new Set(names.map((name) => name.replaceAll('"', '').toLowerCase()));
    this.readers = new RowReaders(project);
  }

  assess(statement: Followed, verdicts: ReadonlyMap<string, Verdict>): Assessment {
    const { outcomes, place, extent, leftToCallers } = statement;
    const reasons = new Set(extent === 'cut' ? ['it has too many variants to try even each pair of choices'] : []);
    const claims: Claims = new Map();
    const flaws = new Map<string, Map<Outcome, Flaw>>();
    for (const outcome of outcomes) {
      const { end, variants } = outcome;
      if (end instanceof NotFollowed && !leftToCallers?.has(outcome)) reasons.add(end.reason);
      const own = variants.flatMap((variant) => {
        const verdict = verdicts.get(variant.text) as Verdict;
        return [
          ...this.flawsOf(statement, variant, verdict, reasons),
          ...this.rowFlawsOf(statement, variant, verdict, claims),
        ];
      });
      if (end instanceof Refused) own.push({ code: end.code, message: end.message, spot: spotOf(end.node) });
      for (const flaw of own) {
        const key = keyOfProblem(flaw);
        flaws.set(key, (flaws.get(key) ?? new Map<Outcome, Flaw>()).set(outcome, flaw));
      }
    }
    const problems = this.problemsOf(statement, [...flaws.values()], reasons);

    const texts = new Set(
      outcomes.flatMap(({ variants }) => variants.flatMap(({ text, doubt }) => (doubt ? [] : text))),
    );
    const isBuilt = texts.size + flaws.size > 0;
    if (!isBuilt && !leftToCallers) reasons.add('no input was found that reaches it');
    const isWhole =
      reasons.size === 0 && problems.every(({ code }) => code === 'ROW_TYPE' || code === 'PARAMETER_TYPE');
    const columns = mergedColumns([...texts].map((text) => verdicts.get(text)?.columns ?? []));
    return {
      place,
      details: isBuilt ? { variants: texts.size, columns, ...(extent === 'sampled' && { sampled: true }) } : undefined,
      problems,
      unchecked: [...reasons][0],
      claims: Array.from(claims.values(), ({ claim, shapes }) => ({
        claim,
        sightings: Array.from(shapes.values(), ({ sighting }) => sighting),
        isWhole,
      })),
    };
  }

  /** Each of `faults` has the runs that show one fault. */
  private problemsOf(
    statement: Followed,
    faults: readonly ReadonlyMap<Outcome, Flaw>[],
    reasons: Set<string>,
  ): Problem[] {
    const all = faults.flatMap((runs) => [...runs]);
    const isShownAlone = ({ message }: Flaw): boolean =>
      all.some(([run, flaw]) => flaw.message === message && !statement.packed.has(run));
    return faults.flatMap((runs) => {
      const [{ code }] = runs.values() as Iterable<Flaw> as [Flaw];
      const alike = new Set(all.flatMap(([run, flaw]) => (flaw.code === code ? run : [])));
      const { outcome, when, isGuess } = witnessOf(this.project.checker, statement, new Set(runs.keys()), alike);
      const flaw = runs.get(outcome) as Flaw;
      // A syntax error is met at whatever comes next, so one cause shows at many places.
      if (statement.packed.has(outcome) && code === '42601' && isShownAlone(flaw)) return [];
      if (!isGuess) return { ...flaw, when, statement: spotOf(statement.place) };
      reasons.add(`it fails (${flaw.message}) if ${when.join(' and ')}, and whether that can happen is not known`);
      return [];
    });
  }

  private flawsOf({ site, place }: Followed, variant: Variant, verdict: Verdict, reasons: Set<string>): Flaw[] {
    if (verdict.unchecked) reasons.add(verdict.unchecked);
    const faults = variant.doubt
      ? verdict.faults.filter(({ code }) => ABOUT_NAMES.includes(code))
      : [
          ...verdict.faults,
          ...parameterFaults(variant, verdict),
          ...resultFaults(site, verdict, this.readers.of(site)),
        ];
    return faults.flatMap((fault) => {
      const doubt = this.doubtOf(fault, variant);
      if (doubt) reasons.add(doubt);
      return doubt ? [] : { code: fault.code, message: fault.message, spot: originAt(variant, fault.offset, place) };
    });
  }

  private rowFlawsOf(statement: Followed, variant: Variant, { columns }: Verdict, claims: Claims): Flaw[] {
    const claim = columns && !variant.doubt && claimOf(this.project, statement, variant);
    if (!claim) return [];
    const { holder } = claim;

    const shapes: Shapes = claims.get(holder)?.shapes ?? new Map();
    claims.set(holder, { claim, shapes });
    const shape = columns
      .map(({ name, type, nullness, holdsNull, picksLabels }) => [name, type.oid, nullness, holdsNull, picksLabels])
      .join();
    if (!shapes.has(shape)) {
      const sighting = { columns, runners: this.readers.of(statement.site) };
      const faults = this.rowTypes.faultsOf(claim, sighting);
      shapes.set(shape, {
        sighting,
        flaws: faults.map(({ message, node }) => ({ code: 'ROW_TYPE', message, holder, spot: spotOf(node) })),
      });
    }
    return shapes.get(shape)?.flaws ?? [];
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
}

/** What `db` refuses of a result. Of two columns of one name, `pg` keeps the last without a word. */
function resultFaults(site: Site, { columns }: Verdict, readers: readonly RowReader[]): Fault[] {
  const { runner, method, isCertain } = site;
  if (!(runner === 'db' || givesObjects(site)) || !isCertain || columns === undefined) return [];
  const keys = columns.map(({ name }) => (readers.every(({ camelCase }) => camelCase) ? toCamelCase(name) : name));
  const twice = keys.find((key, index) => keys.indexOf(key) < index);
  if (twice)
    return [
      {
        code: 'DUPLICATE_COLUMN',
        message: `two columns are named ${twice}. Rename one with AS`,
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
