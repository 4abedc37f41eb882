import { clip } from '../../errors/messages.js';

const DOT = 46;
const OPEN = 91;
const COLON = 58;

function endOfName(key: string, from: number): number {
  let at = from;
  while (at < key.length && key.charCodeAt(at) !== DOT && key.charCodeAt(at) !== OPEN) at++;
  return at;
}

/**
 * Splits `a[0].b` into `a`, `0` and `b`. Text that breaks the syntax becomes one last segment, so that `ids[0` is
 * reported under `ids` and not ignored. It stops once there are more than `most` segments.
 */
export function splitKey(key: string, most: number = Infinity): string[] {
  let at = endOfName(key, 0);
  const segments = at > 0 ? [key.slice(0, at)] : [];
  if (at === 0 && key.charCodeAt(0) !== OPEN) return [key];

  while (at < key.length && segments.length <= most) {
    const char = key.charCodeAt(at);
    const close = char === OPEN ? key.indexOf(']', at) : -1;
    if (close !== -1) {
      segments.push(key.slice(at + 1, close));
      at = close + 1;
    } else if (char === DOT || char === COLON) {
      const end = endOfName(key, at + 1);
      if (char === DOT) segments.push(key.slice(at + 1, end));
      else segments[segments.length - 1] += key.slice(at, end);
      at = end;
    } else {
      segments.push(key.slice(at));
      break;
    }
  }
  return segments;
}

/** How a name follows its parent's key: `a.name`, `a[item]` or `a:suffix`. */
export type KeyStyle = 'name' | 'item' | 'suffix';

export function joinKey(parent: string, name: string | number, keyStyle: KeyStyle = 'name'): string {
  const text = clip(String(name));
  if (keyStyle === 'item') return `${parent}[${text}]`;
  return parent && text ? `${parent}${keyStyle === 'suffix' ? ':' : '.'}${text}` : parent || text;
}

export function isIndex(name: string): boolean {
  return /^\d+$/.test(name);
}

/** Orders indices of any length by their value. */
export function compareIndices(a: string, b: string): number {
  const [left, right] = [a, b].map((index) => index.replace(/^0+/, ''));
  return left.length - right.length || (left < right ? -1 : Number(left > right));
}
