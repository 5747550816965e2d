// Commits transactions of ten rows for ever, and prints the number of each once it is told that it committed.
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

const [bundle, name, path, task] = process.argv.slice(2);
const { database, sql } = await import(pathToFileURL(bundle));
const driver = createRequire(import.meta.url)(name);
const db = database(new (driver.DatabaseSync ?? driver)(path));

for (let batch = (await db.value(sql`select count(*) from a`)) / 10; ; batch++) {
  await db.transaction(async (tx) => {
    for (let row = 0; row < 10; row++) await tx.run(sql`insert into a values (${batch * 10 + row}, zeroblob(3000))`);
    if (task !== 'hold') return;
    writeSync(1, 'holding\n');
    await new Promise(() => setInterval(() => {}, 1000));
  });
  writeSync(1, `${batch}\n`);
}
