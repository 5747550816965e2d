// Preloaded. Without the test's agent, dd-trace would look for a real one.
if (!process.env.DD_TRACE_AGENT_URL?.startsWith('http://127.0.0.1:')) throw new Error('There is no mock agent.');

const texts = [];
globalThis.tracedTexts = () => texts;
require('node:diagnostics_channel').subscribe('dd-trace:span:finish', (span) =>
  texts.push(span.context().getTags()['resource.name']),
);

require('dd-trace').init({ service: 'traced', dbmPropagationMode: 'full' });
