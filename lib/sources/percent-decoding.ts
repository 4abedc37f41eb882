import { isUtf8 } from 'node:buffer';
import { Refusal } from '../errors/refusal.js';
import { decoderFor, type Decoder } from './charset.js';

/** Takes a string of bytes, one per character. A `%` that starts no escape is text. */
export type PercentDecoder = (bytes: string) => string | Refusal;

function hexValue(char: number): number {
  if (char >= 48 && char <= 57) return char - 48;
  const lower = char | 32;
  return lower >= 97 && lower <= 102 ? lower - 87 : -1;
}

function percentDecoder(encoding: string, decode: Decoder): PercentDecoder {
  const refusal = new Refusal(`has bytes that are not valid ${encoding.toUpperCase()}`);
  return (text) => {
    const bytes = Buffer.allocUnsafe(text.length);
    let length = 0;
    for (let at = 0; at < text.length; at++) {
      const char = text.charCodeAt(at);
      const high = char === 37 ? hexValue(text.charCodeAt(at + 1)) : -1;
      const low = high === -1 ? -1 : hexValue(text.charCodeAt(at + 2));
      bytes[length++] = low === -1 ? char : high * 16 + low;
      if (low !== -1) at += 2;
    }
    return decode(bytes.subarray(0, length)) ?? refusal;
  };
}

export const decodeUtf8: PercentDecoder = percentDecoder('utf-8', (bytes) =>
  isUtf8(bytes) ? (bytes as Buffer).toString() : undefined,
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
  return Buffer.byteLength(text) === text.length ? text : Buffer.from(text).toString('latin1');
}
