import { TextDecoder } from 'node:util';
import { clip } from '../../errors/messages.js';
import { Refusal } from '../../errors/refusal.js';

/** Returns `undefined` for bytes that are not valid in its charset. */
export type Decoder = (bytes: Buffer) => string | undefined;

/** A strict decoder for a charset's name, or `undefined` if Node does not know it. */
export function decoderFor(charset: string): { encoding: string; decode: Decoder } | undefined {
  const create = (): TextDecoder => new TextDecoder(charset, { fatal: true, ignoreBOM: true });
  let decoder: TextDecoder;
  try {
    decoder = create();
  } catch {
    return undefined;
  }
  const decode: Decoder = (bytes) => {
    try {
      // Unless it streams, Node 20 reads windows-1252 as Latin-1, and € becomes a control character.
      return decoder.decode(bytes, { stream: true }) + decoder.decode();
    } catch {
      decoder = create();
      return undefined;
    }
  };
  return { encoding: decoder.encoding, decode };
}

export function unknownCharset(charset: string = ''): Refusal {
  return new Refusal('unsupportedCharset', { charset: clip(charset) });
}

/** JSON's text, without a byte-order mark. `undefined` for bad bytes. */
export function decodeJsonText(bytes: Buffer, charset: string = 'utf-8'): string | undefined {
  return decoderFor(charset)
    ?.decode(bytes)
    ?.replace(/^\uFEFF/, '');
}
