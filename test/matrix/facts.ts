import { appendFileSync, readFileSync } from 'node:fs';

/** What a leg's processes saw. They append these to one file, a line each. */
export type Fact =
  | { kind: 'node'; version: string }
  | { kind: 'postgres'; version: string }
  | { kind: 'pg'; version: string; program: string }
  | { kind: 'standby'; file: string; reads: number }
  | { kind: 'test'; state: string; skipReason?: string | undefined };

export function record(fact: Fact): void {
  appendFileSync(process.env.MATRIX_FACTS!, `${JSON.stringify(fact)}\n`);
}

export function readFacts(file: string) {
  const lines = readFileSync(file, 'utf8').split('\n').filter(Boolean);
  const facts = lines.map((line): Fact => JSON.parse(line));
  return <Kind extends Fact['kind']>(kind: Kind) =>
    facts.filter((fact): fact is Extract<Fact, { kind: Kind }> => fact.kind === kind);
}

export type Facts = ReturnType<typeof readFacts>;
