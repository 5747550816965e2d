// Preloaded into every Node process of a leg. It writes at once, since tests kill some of those processes.
const { appendFileSync, readFileSync } = require('node:fs');
const Module = require('node:module');
const { basename, join } = require('node:path');

const record = (fact) => appendFileSync(process.env.MATRIX_FACTS, `${JSON.stringify(fact)}\n`);

record({ kind: 'node', version: process.versions.node });

const { load } = Module.prototype;
Module.prototype.load = function (file) {
  if (/node_modules\/pg(-oldest)?\/lib\/client\.js$/.test(file)) {
    const { version } = JSON.parse(readFileSync(join(file, '../../package.json'), 'utf8'));
    record({ kind: 'pg', version, program: basename(process.argv[1] ?? '') });
  }
  return load.call(this, file);
};
