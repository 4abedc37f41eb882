import { foldName } from '../../sources/keys/key-names.js';

/** Edits between two names, where swapping neighbours is one edit. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= a.length; i++) {
    rows.push([i]);
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      rows[i][j] = Math.min(
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}

/** Returns the known name that `key` is most likely a typo of. */
export function nearest(key: string, known: readonly string[], maxEdits: number = 3): string | undefined {
  const sent = foldName(key);
  let best: string | undefined;
  let fewest = Infinity;
  for (const name of known) {
    const folded = foldName(name);
    const allowed = Math.min(maxEdits, Math.ceil(folded.length / 3));
    const edits = Math.abs(folded.length - sent.length) > allowed ? Infinity : distance(sent, folded);
    if (edits <= allowed && edits < fewest && name !== key) [best, fewest] = [name, edits];
  }
  return best;
}
