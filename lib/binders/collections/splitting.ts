/** Splits a header whose items may be quoted strings. It keeps the quotes, because an ETag needs them. */
export function splitOutsideQuotes(text: string, separator: string): string[] {
  const pieces: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') quoted = !quoted;
    else if (quoted && text[at] === '\\') at++;
    else if (!quoted && text.startsWith(separator, at)) {
      pieces.push(text.slice(start, at).trim());
      start = at + separator.length;
      at = start - 1;
    }
  }
  pieces.push(text.slice(start).trim());
  return pieces;
}
