import { writeMigration } from '../authoring/internal.js';
import { newMigration } from '../migrate/index.js';
import { UsageError } from './command.js';
import type { Command, Option, Values } from './command.js';
import { PLAN_OPTIONS, SOURCE, inWorkshop, refuseEmpty, requestOf, warnOfUnmanaged } from './sources.js';

const WITH_TO: Readonly<Record<string, Option>> = {
  'allow-data-loss': { help: 'Accept steps that lose data' },
  ...PLAN_OPTIONS,
};

/** `common` are the options of every `migrate` command. */
export function newCommand(common: Readonly<Record<string, Option>>): Command {
  return {
    summary: 'Write an empty migration, or with --to the one that leads to a schema',
    argument: 'NAME',
    options: {
      ...common,
      url: { value: 'URL', help: 'Not used: this command reads no database but a SOURCE' },
      to: { value: 'SOURCE', help: `The schema that you want: ${SOURCE}` },
      ...WITH_TO,
    },
    async run(values, name) {
      if (!/[\p{L}\p{N}]/u.test(name)) throw new UsageError('NAME needs a word, such as add_users.');
      if (values.to !== undefined) return await writeTo(values, name);
      const idle = Object.keys(WITH_TO).find((option) => values[option] !== undefined);
      if (idle) throw new UsageError(`--${idle} needs --to SOURCE. See sqlweave migrate new --help.`);
      console.log(newMigration(name, { dir: values.dir as string | undefined }));
    },
  };
}

async function writeTo(values: Values, name: string): Promise<void> {
  refuseEmpty(values, ['dir']);
  const dir = (values.dir as string | undefined) ?? 'migrations';
  const writing = { ...requestOf(values), dir, name, allowDataLoss: values['allow-data-loss'] === true };
  const { paths, hazards, unmanaged } = await inWorkshop(values, (workshop) => writeMigration(workshop, writing));
  warnOfUnmanaged(unmanaged);
  const none = unmanaged.length > 0 ? 'No difference but what is unmanaged' : 'No difference';
  console.log(paths.length > 0 ? paths.join('\n') : `${none}, so nothing was written.`);
  if (hazards.length > 0)
    console.error(
      `sqlweave: read the ${hazards.length === 1 ? 'hazard' : `${hazards.length} hazards`} in it before you apply it.`,
    );
}
