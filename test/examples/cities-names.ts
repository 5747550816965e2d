const SPELLINGS: Record<string, string> = {
  ...{ æ: 'ae', đ: 'd', ð: 'd', ə: 'a', ħ: 'h', ı: 'i', ł: 'l', ø: 'o', œ: 'oe', ß: 'ss', þ: 'th' },
  ...{ '‘': "'", '’': "'", '`': "'" },
};

/** A name as it is typed on an English keyboard, worked out with no database. */
export function plain(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return unaccented.replace(/[^a-z]/g, (character) => SPELLINGS[character] ?? character);
}
