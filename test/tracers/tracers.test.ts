// Each tracer patches `pg` for its whole process, so each runs in a child.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { bundleCopy } from '../support/bundle.js';
import { isRealServer, useDatabase } from '../support/database.js';

const server = useDatabase(`
  create table accounts (id bigint primary key, owner_name text not null);
  insert into accounts values (7, 'Ada'), (8, 'Bob')`);
const copy = bundleCopy('cjs', ['db', 'typed']);

/** Stands for Datadog's agent, and accepts whatever it is sent. */
const agent = createServer((request, response) => request.resume().on('end', () => response.end('{}')));
beforeAll(async () => void (await once(agent.listen(0, '127.0.0.1'), 'listening')));
afterAll(() => void agent.close());

interface Observation {
  readonly rows: { readonly sent: string }[];
  readonly text: string;
  readonly spliced: string;
  readonly unsent: string;
}

async function runUnder(preload: string): Promise<Record<string, Observation>> {
  const pathOf = (name: string) => fileURLToPath(new URL(name, import.meta.url));
  const child = fork(pathOf('application.cjs'), [copy, server.url], {
    execArgv: ['--require', pathOf(preload)],
    serialization: 'advanced',
    // Nothing is inherited, so no setting of this machine can send a trace elsewhere.
    env: {
      DD_TRACE_AGENT_URL: `http://127.0.0.1:${(agent.address() as AddressInfo).port}`,
      DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
      DD_REMOTE_CONFIGURATION_ENABLED: 'false',
      DD_CRASHTRACKING_ENABLED: 'false',
      DD_TRACE_STARTUP_LOGS: 'false',
      DD_FEATURE_FLAGS_ENABLED: 'false',
      DD_RUNTIME_METRICS_ENABLED: 'false',
    },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const died = once(child, 'close').then(([status]) => Promise.reject(new Error(`It ended with status ${status}.`)));
  const [report] = await Promise.race([once(child, 'message'), died]);
  return report;
}

const WAYS = ['pool.query()', 'client.query()', 'a callback', 'db.query()', 'db.all()', 'a transaction'];
const ROWS = { plain: { id: 7 }, typed: { id: 7n, ownerName: 'Ada' } };

describe.each([
  { tracer: 'OpenTelemetry', preload: 'opentelemetry.cjs' },
  { tracer: 'dd-trace', preload: 'datadog.cjs' },
])('under $tracer, which adds a comment to each query', ({ preload }) => {
  let report: ReturnType<typeof runUnder> | undefined;

  test.skipIf(!isRealServer)('COPY and binary results work, and each has a span', async () => {
    const { copying, spans } = await (report ??= runUnder(preload));
    const rows = [{ n: 1 }, { n: 2 }];
    expect(copying).toEqual({ loaded: 2, refused: '22P02', all: rows, streamed: rows });
    const copies = (spans as unknown as unknown[]).flatMap(
      (text) => /^COPY .* (\w+ STD\w+)/.exec(String(text))?.[1] ?? [],
    );
    expect(copies.sort()).toEqual(['FROM STDIN', 'FROM STDIN', 'TO STDOUT', 'TO STDOUT', 'TO STDOUT']);
  });

  describe.each(Object.entries(ROWS))('a %s fragment', (kind, row) => {
    test.each(WAYS)('given to %s keeps its values, its decoders and its own text', async (way) => {
      const observation = (await (report ??= runUnder(preload)))[`${kind}, ${way}`]!;
      expect(observation).toMatchObject({ rows: [row, row, row], values: [7] });
      const { rows, text, spliced, unsent } = observation;
      expect(text).toBe(unsent);
      expect(spliced).not.toContain('/*');

      // The server got one comment each time, and each is that of its own span.
      const comments = rows.map(({ sent }) => sent.replace(unsent, '').trim());
      for (const comment of comments) expect(comment).toMatch(/^\/\*[^*]*traceparent='[^*]+\*\/$/);
      expect(new Set(comments).size).toBe(3);
    });
  });
});
