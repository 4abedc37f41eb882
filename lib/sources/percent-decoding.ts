import { isUtf8 } from 'node:buffer';
import { Refusal } from '../errors/refusal.js';
import { decoderFor, type Decoder } from './bodies/charset.js';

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

/** Most texts are short, and need no buffer of their own. */
const scratch = Buffer.allocUnsafeSlow(1024);

function percentDecoder(encoding: string, decode: Decoder): PercentDecoder {
  const refusal = new Refusal(`has bytes that are not valid ${encoding.toUpperCase()}`);
  // The one supported charset in which ASCII bytes may stand for something else.
  const extendsAscii = encoding !== 'iso-2022-jp';
  return (text) => {
    const bytes = text.length <= scratch.length ? scratch : Buffer.allocUnsafe(text.length);
    let length = 0;
    let allBits = 0;
    for (let at = 0; at < text.length; at++) {
      const escaped = escapedByte(text, at);
      allBits |= bytes[length++] = escaped === -1 ? text.charCodeAt(at) : escaped;
      if (escaped !== -1) at += 2;
    }
    if (allBits < 128 && extendsAscii) return bytes.toString('latin1', 0, length);
    return decode(bytes.subarray(0, length)) ?? refusal;
  };
}

export const decodeUtf8: PercentDecoder = percentDecoder('utf-8', (bytes) =>
  isUtf8(bytes) ? bytes.toString() : undefined,
);

/** `undefined` for a charset that is unknown, or in which `&` and `=` are not single bytes. */
export function percentDecoderFor(charset: string | undefined): PercentDecoder | undefined {
  if (charset === undefined || charset === 'utf-8') return decodeUtf8;
  const decoder = decoderFor(charset);
  if (!decoder || decoder.encoding.startsWith('utf-16')) return undefined;
  return percentDecoder(decoder.encoding, decoder.decode);
}

/** Text as the string of bytes that it would be on the wire. */
export function toByteString(text: string): string {
  return /[\x80-\uffff]/.test(text) ? Buffer.from(text).toString('latin1') : text;
}
