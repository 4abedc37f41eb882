export function splitAndTrim(text: string, separator: string): string[] {
  // `split` is slow to call, but sizes its array once, which is what counts for a long text.
  if (text.length > 100) {
    const all = text.split(separator);
    for (let at = 0; at < all.length; at++) all[at] = all[at].trim();
    return all;
  }
  const pieces: string[] = [];
  let start = 0;
  for (let at = text.indexOf(separator); at !== -1; at = text.indexOf(separator, start)) {
    pieces.push(text.slice(start, at).trim());
    start = at + separator.length;
  }
  pieces.push(text.slice(start).trim());
  return pieces;
}

/** For a header, whose items may be quoted strings. The quotes stay, as an ETag needs them. */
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
