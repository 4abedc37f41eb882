import { isUtf8 } from 'node:buffer';
import { Refusal } from '../errors/refusal.js';
import { decoderFor } from './charset.js';

/** Takes a string of bytes, one per character. A `%` that starts no escape is text. */
export type PercentDecoder = (bytes: string) => string | Refusal;

function hexValue(char: number): number {
  if (char >= 48 && char <= 57) return char - 48;
  const lower = char | 32;
  return lower >= 97 && lower <= 102 ? lower - 87 : -1;
}

/** The byte that the escape at `at` stands for, or -1 if there is none. */
function escapedByte(text: string, at: number): number {
  if (text.charCodeAt(at) !== 37 || at + 2 >= text.length) return -1;
  const [high, low] = [hexValue(text.charCodeAt(at + 1)), hexValue(text.charCodeAt(at + 2))];
  return high === -1 || low === -1 ? -1 : high * 16 + low;
}

function unescapeBytes(text: string): string {
  let bytes = '';
  let start = 0;
  for (let at = text.indexOf('%'); at !== -1; at = text.indexOf('%', at + 1)) {
    const byte = escapedByte(text, at);
    if (byte === -1) continue;
    bytes += text.slice(start, at) + String.fromCharCode(byte);
    start = at + 3;
  }
  return bytes + text.slice(start);
}

const NOT_ASCII = /[\x80-\uffff]/;
const notValid = (encoding: string): Refusal =>
  new Refusal(`has bytes that are not valid ${encoding.toUpperCase()}`);
const NOT_UTF8 = notValid('utf-8');

export const decodeUtf8: PercentDecoder = (text) => {
  const unescaped = unescapeBytes(text);
  if (!NOT_ASCII.test(unescaped)) return unescaped;
  const bytes = Buffer.from(unescaped, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : NOT_UTF8;
};

/** `undefined` for a charset that is unknown, or in which `&` and `=` are not single bytes. */
export function percentDecoderFor(charset: string | undefined): PercentDecoder | undefined {
  if (charset === undefined || charset === 'utf-8') return decodeUtf8;
  const decoder = decoderFor(charset);
  if (!decoder || decoder.encoding.startsWith('utf-16')) return undefined;
  const refusal = notValid(decoder.encoding);
  return (text) => decoder.decode(Buffer.from(unescapeBytes(text), 'latin1')) ?? refusal;
}

/** Text as the string of bytes that it would be on the wire. */
export function toByteString(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}
