// Preloaded. Without the test's agent, dd-trace would look for a real one.
if (!process.env.DD_TRACE_AGENT_URL?.startsWith('http://127.0.0.1:')) throw new Error('There is no mock agent.');

require('dd-trace').init({ service: 'traced', dbmPropagationMode: 'full' });
