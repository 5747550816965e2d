import { t, table } from 'sqlweave/typed';

export const sales = table('sales', {
  item: t.text(),
  price: t.numeric(),
  count: t.integer(),
  day: t.date(),
  at: t.timestamp().asDate(),
});
