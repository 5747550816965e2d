import { t, table } from 'sqlweave/typed';

export const notes = table('notes', {
  id: t.integer().primaryKey(),
  body: t.text().nullable(),
  tags: t.integer().array().nullable(),
  extra: t.jsonb().nullable(),
});
