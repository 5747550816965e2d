/** `*` is any text and `?` one character. A regular expression would take exponential time over many stars. */
function matchesGlob(pattern: string, text: string): boolean {
  const characters = [...text];
  // For each count of characters, whether the pattern so far can match exactly that many.
  let reached = [true, ...characters.map(() => false)];
  for (const sign of pattern.replace(/\*+/g, '*')) {
    const fewest = reached.indexOf(true);
    if (fewest < 0) return false;
    reached = reached.map((_, count, before) =>
      sign === '*' ? count >= fewest : before[count - 1] === true && (sign === '?' || sign === characters[count - 1]),
    );
  }
  return reached.at(-1) === true;
}

/** A pattern matches a whole name, or a whole `schema.name`. */
export function matchesName(
  pattern: string,
  { schema, name }: { readonly schema: string; readonly name: string },
): boolean {
  return matchesGlob(pattern, name) || (pattern.includes('.') && matchesGlob(pattern, `${schema}.${name}`));
}
