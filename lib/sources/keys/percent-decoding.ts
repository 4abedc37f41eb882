import { isUtf8 } from 'node:buffer';
import { Refusal } from '../../errors/refusal.js';
import { type Decoder, decoderFor } from '../http/charset.js';

/** Takes a string of bytes, one per character. A `%` that starts no escape is text. */
export type PercentDecoder = (bytes: string) => string | Refusal;

/** Replaces each escape with the character whose code is that byte. */
export function unescapeBytes(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

function percentDecoder(encoding: string, decode: Decoder): PercentDecoder {
  const refusal = new Refusal('badBytes', { charset: encoding.toUpperCase() });
  // Other text reads the same in every charset that is supported; ISO-2022-JP shifts with the control code.
  // eslint-disable-next-line no-control-regex
  const isEncoded = /[%\x1b\x80-\uffff]/;
  return (text) =>
    isEncoded.test(text) ? (decode(Buffer.from(unescapeBytes(text), 'latin1')) ?? refusal) : text;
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

/** Encodes text as UTF-8, with one character for each byte. */
export function toByteString(text: string): string {
  return /[\x80-\uffff]/.test(text) ? Buffer.from(text).toString('latin1') : text;
}
