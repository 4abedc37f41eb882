/** SQL as a flat list of text and of an ORM's own objects, such as columns and parameters. */
export type Sql<Part> = readonly (string | Part)[];

/** Joins neighbouring texts, because Drizzle takes time for each item. */
function append<Part>(all: (string | Part)[], piece: Sql<Part>, text: string): void {
  for (const item of [...piece, text]) {
    const last = all.at(-1);
    if (typeof item === 'string' && typeof last === 'string') all[all.length - 1] = last + item;
    else all.push(item);
  }
}

export function sql<Part>(strings: TemplateStringsArray, ...pieces: Sql<Part>[]): Sql<Part> {
  const all: (string | Part)[] = [strings[0]];
  pieces.forEach((piece, at) => append(all, piece, strings[at + 1]));
  return all;
}

export function join<Part>(pieces: readonly Sql<Part>[], separator: string): Sql<Part> {
  const all: (string | Part)[] = [];
  pieces.forEach((piece, at) => append(all, piece, at < pieces.length - 1 ? separator : ''));
  return all;
}
