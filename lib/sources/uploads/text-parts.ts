import busboy from 'busboy';
import type { Limits } from '../../core/limits.js';
import { type BindingRequest, headerOf } from '../../core/request.js';
import { attempt } from '../../core/values.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { ignorePartCharsets } from '../../internals/busboy.js';
import { decoderFor } from '../http/charset.js';
import { parseContentType } from '../http/media-types.js';
import { Entry } from '../keys/entry.js';

const UNDECODABLE = new Refusal('badBytesInPart');
const UNKNOWN_CHARSET = new Refusal('charsetOfPart');

export interface TextPart {
  readonly key: string;
  readonly bytes: Buffer;
  readonly info: busboy.FieldInfo;
  readonly isUtf8: boolean;
  readonly text: string | Refusal;
}

/** Browsers escape these three characters in a part's name and in a file's. */
export function unescapeName(name: string): string {
  return name.replace(/%0A|%0D|%22/gi, decodeURIComponent);
}

/**
 * Returns a parser that decodes each text part in its own charset, or `undefined` if the header has no boundary. It keeps
 * each chunk of a text part until the part ends, so write to it through a `ChunkJoiner`.
 */
export function multipartParser(
  request: BindingRequest,
  limits: Limits,
  onText: (part: TextPart) => void,
): busboy.Busboy | undefined {
  const type = headerOf(request, 'content-type');
  // It reads every part as Latin-1, which keeps the bytes.
  const options = {
    defCharset: 'latin1',
    defParamCharset: 'utf8',
    limits: { fieldSize: limits.maxBodyBytes + 1 },
  };
  const parser = attempt(() => busboy({ ...options, headers: { 'content-type': type } }));
  if (!parser) return undefined;

  const { charset: fallback = 'utf-8' } = parseContentType(type);
  let charset = fallback;
  ignorePartCharsets(parser, (headers) => {
    charset = parseContentType(headers['content-type']?.[0]).charset ?? fallback;
  });
  return parser.on('field', (key = '', latin1, info) => {
    const [bytes, decoder] = [Buffer.from(latin1, 'latin1'), decoderFor(charset)];
    const text = decoder ? (decoder.decode(bytes) ?? UNDECODABLE) : UNKNOWN_CHARSET;
    onText({ key, bytes, info, isUtf8: decoder?.encoding === 'utf-8', text });
  });
}

/** Applies the limits on the keys and the text of one multipart body. */
export class PartCounter {
  private keys = 0;
  private size = 0;

  constructor(private readonly limits: Limits) {}

  /** Returns the entry of one more part, or the limit that it exceeds. */
  add(key: string, value: unknown, bytes: number): Entry | Refusal {
    const { limits } = this;
    const entry = Entry.forKey(key, limits.maxDepth, value);
    this.size += Buffer.byteLength(key) + bytes;
    if (!entry) return overLimit('maxDepth', limits);
    if (this.size > limits.maxBodyBytes) return overLimit('maxBodyBytes', limits);
    return ++this.keys > limits.maxKeys ? overLimit('maxKeys', limits) : entry;
  }
}
