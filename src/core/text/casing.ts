/** `createdAt` as `created_at`, and `parseHTMLText` as `parse_html_text`. */
export function toSnakeCase(key: string): string {
  return key.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase();
}

/** `created_at` as `createdAt`. Underscores at its ends stay, and so do its capitals. */
export function toCamelCase(name: string): string {
  return name.replace(/(?<=[^_])_+([^_])/gu, (_, letter: string) => letter.toUpperCase());
}
