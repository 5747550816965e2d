export { migrate, migrateDown, migrationStatus, verifyMigrations, baseline } from './commands.js';
export type { MigrationEvent, MigrationRun } from './commands.js';
export type { GivenMigration } from './migrations.js';
export type { MigrationStatus } from './status.js';
export { newMigration } from './new-migration.js';
