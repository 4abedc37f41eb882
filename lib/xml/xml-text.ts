import { Refusal } from '../errors/refusal.js';
import { decoderFor, unknownCharset } from '../sources/http/charset.js';

/** UTF-32 comes first, since its little-endian mark starts like UTF-16's. */
const SIGNATURES: [hex: string, charset: string][] = [
  ['fffe0000', 'utf-32'],
  ['0000feff', 'utf-32'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['3c00', 'utf-16le'],
  ['003c', 'utf-16be'],
];

function declaredCharset(bytes: Buffer): string | undefined {
  return /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/
    .exec(bytes.toString('latin1', 0, 200))?.[1]
    .toLowerCase();
}

/** As in RFC 7303: the bytes' own mark, then the header, then the XML declaration. */
function charsetOf(bytes: Buffer, header: string | undefined): string {
  const start = bytes.toString('hex', 0, 4);
  const marked = SIGNATURES.find(([hex]) => start.startsWith(hex))?.[1];
  // These bytes are not UTF-16, whatever they say: .NET declares it for any document written to a string.
  const named = [header, declaredCharset(bytes)].find((charset) => charset && !charset.startsWith('utf-16'));
  return marked ?? named ?? 'utf-8';
}

export function decodeXml(bytes: Buffer, headerCharset: string | undefined): string | Refusal {
  const charset = charsetOf(bytes, headerCharset);
  const decoder = decoderFor(charset);
  if (!decoder) return unknownCharset(charset);
  const text = decoder.decode(bytes);
  if (text !== undefined) return text.startsWith('\uFEFF') ? text.slice(1) : text;
  return new Refusal('badBytesInXml', { charset: decoder.encoding.toUpperCase() });
}

/** Looks through the prolog, so that the parser never gets to expand an entity. */
export function hasDoctype(text: string): boolean {
  let at = text.indexOf('<');
  while (at !== -1) {
    const closer = text.startsWith('<?', at) ? '?>' : text.startsWith('<!--', at) ? '-->' : undefined;
    if (!closer) return text.startsWith('<!DOCTYPE', at);
    const end = text.indexOf(closer, at + closer.length + (closer === '-->' ? 1 : 0));
    at = end === -1 ? -1 : text.indexOf('<', end);
  }
  return false;
}
