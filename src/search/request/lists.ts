import { Fault } from '../errors.js';

/** Reads `a,b,"c,d"` one item at a time. In quotes, `""` is a quote. Outside them, empty items and the spaces round an item don't count. */
export function readList(list: string, take: (item: string) => void): void {
  for (let start = 0; start < list.length;) {
    let first = start;
    while (list[first] === ' ') first++;
    if (list[first] !== '"') {
      const comma = list.indexOf(',', start);
      const end = comma < 0 ? list.length : comma;
      const item = list.slice(first, end).trim();
      if (item !== '') take(item);
      start = end + 1;
      continue;
    }
    let close = list.indexOf('"', first + 1);
    while (close >= 0 && list[close + 1] === '"') close = list.indexOf('"', close + 2);
    let end = close + 1;
    while (list[end] === ' ') end++;
    if (close < 0 || (end < list.length && list[end] !== ',')) {
      throw new Fault(
        'INVALID_VALUE',
        'A quoted item must end in a quote before the next comma. Write a quote inside it twice.',
      );
    }
    take(list.slice(first + 1, close).replaceAll('""', '"'));
    start = end + 1;
  }
}

export function quoteItem(item: string): string {
  return /[,"]|^$|^\s|\s$/.test(item) ? `"${item.replaceAll('"', '""')}"` : item;
}
