import type { IncomingMessage } from 'node:http';
import busboy from 'busboy';
import type { Limits } from '../../core/limits.js';
import { type BindingRequest, headerOf, valuesIn } from '../../core/request.js';
import { attempt, isObject } from '../../core/values.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { ignorePartCharsets } from '../../internals/busboy.js';
import { ByteCollector } from '../http/byte-collector.js';
import { decoderFor } from '../http/charset.js';
import { JSON_TYPE, MULTIPART_TYPE, parseContentType } from '../http/media-types.js';
import { nodeRequestOf } from '../http/node-request.js';
import { Entry } from '../keys/entry.js';
import type { SentField } from './sent-fields.js';

const UNDECODABLE = new Refusal('badBytesInPart');
const UNKNOWN_CHARSET = new Refusal('charsetOfPart');
/** busboy keeps each chunk of a field apart until the field ends, so short ones are joined first. */
const MIN_CHUNK_BYTES = 16_384;

/** Multer reads a name as Latin-1, and undoes the escapes that browsers write in it. */
function otherNames(name: string): string[] {
  const names = [name, Buffer.from(name).toString('latin1')];
  return [...names, ...names.map((each) => each.replace(/%0A|%0D|%22/gi, decodeURIComponent))];
}

/**
 * Listens to a multipart body as an upload interceptor reads it, and keeps its text fields. Those interceptors
 * nest `a[5]` into an array and, since Nest 12, renumber it, after which it no longer matches `a[5].b`.
 */
class ObservedMultipart {
  readonly fields: SentField[] = [];
  /** Set once we have given up. It is `null` if the interceptor's own parser will refuse the body too. */
  failure: Refusal | null | undefined;
  private readonly jsonTexts = new Map<string, string>();
  private waiting = new ByteCollector(Infinity);
  private size = 0;
  private hasOtherCharset = false;

  constructor(
    raw: IncomingMessage,
    private readonly parser: busboy.Busboy,
    private readonly limits: Limits,
    defaultCharset: string,
    /** What middleware and guards have put in `request.body`, which the interceptor is about to replace. */
    readonly added: object | undefined,
  ) {
    parser.on('error', () => (this.failure ??= null));
    let charset = defaultCharset;
    // It then reads every part as Latin-1, which keeps the bytes.
    ignorePartCharsets(parser, (type) => (charset = parseContentType(type).charset ?? defaultCharset));
    parser.on('field', (name, bytes, { mimeType }) =>
      this.addField(name, Buffer.from(bytes, 'latin1'), mimeType, charset),
    );
    // Unlike `on`, `prependListener` does not start the stream.
    raw.prependListener('data', (chunk: Buffer) => {
      if (this.failure !== undefined) return;
      this.waiting.add(chunk);
      if (this.waiting.size >= MIN_CHUNK_BYTES) this.flush();
    });
  }

  flush(): void {
    if (this.waiting.size > 0) this.parser.write(this.waiting.bytes());
    this.waiting = new ByteCollector(Infinity);
  }

  /**
   * Fastify parses a field of type JSON. This puts its text back, wherever the data is still what was sent. multer
   * gives `undefined` for a field in a charset that it does not know, which becomes an empty text.
   */
  withTexts(parsed: object, depth: number = 0): object {
    if ((this.jsonTexts.size === 0 && !this.hasOtherCharset) || depth > this.limits.maxDepth) return parsed;
    const restore = (value: unknown): unknown => {
      if (typeof value === 'string' || (value === undefined && this.hasOtherCharset)) return value ?? '';
      const json = attempt(() => JSON.stringify(value));
      const isNested = isObject(value) && json !== undefined && !('toJSON' in value);
      return this.jsonTexts.get(json!) ?? (isNested ? this.withTexts(value, depth + 1) : value);
    };
    const members = Object.entries(parsed).map(([key, value]) => [key, restore(value)] as const);
    return Array.isArray(parsed) ? members.map(([, value]) => value) : Object.fromEntries(members);
  }

  private addField(key: string = '', bytes: Buffer, mimeType: string, charset: string): void {
    const { limits } = this;
    const decoder = decoderFor(charset);
    const text = decoder?.decode(bytes);
    const isUtf8 = decoder?.encoding === 'utf-8';
    this.hasOtherCharset ||= !isUtf8;
    const entry = Entry.forKey(key, limits.maxDepth, text ?? (decoder ? UNDECODABLE : UNKNOWN_CHARSET));
    this.size += Buffer.byteLength(key) + bytes.length;
    if (!entry) this.failure ??= overLimit('maxDepth', limits);
    else if (this.size > limits.maxBodyBytes) this.failure ??= overLimit('maxBodyBytes', limits);
    else if (this.fields.length === limits.maxKeys) this.failure ??= overLimit('maxKeys', limits);
    if (!entry || this.failure !== undefined) return;

    const data = mimeType === JSON_TYPE ? attempt((): unknown => JSON.parse(text!)) : undefined;
    const json = attempt(() => JSON.stringify(data));
    if (json !== undefined) this.jsonTexts.set(json, text!);
    this.fields.push({
      entry,
      key,
      otherKeys: () => otherNames(key),
      otherTexts: () => {
        if (typeof data === 'string') return [data];
        return isUtf8
          ? [bytes.toString()]
          : [bytes.toString('latin1'), bytes.toString(), bytes.toString('utf16le'), ''];
      },
    });
  }
}

const observed = new WeakMap<object, ObservedMultipart>();

/** Call it before an upload interceptor runs. */
export function observeMultipart(request: BindingRequest, limits: Limits): void {
  const raw = nodeRequestOf(request);
  const { mediaType, charset = 'utf-8' } = parseContentType(headerOf(request, 'content-type'));
  if (!raw || mediaType !== MULTIPART_TYPE || raw.readableDidRead || observed.has(raw)) return;

  // With no listener for files, it skips their bytes. If it refuses the header, so will the interceptor's own.
  const parser = attempt(() =>
    busboy({
      headers: raw.headers,
      defCharset: 'latin1',
      defParamCharset: 'utf8',
      limits: { fieldSize: limits.maxBodyBytes + 1 },
    }),
  );
  if (parser) observed.set(raw, new ObservedMultipart(raw, parser, limits, charset, valuesIn(request.body)));
}

/** The text fields as they were sent, if they were observed. */
export function observedMultipart(request: BindingRequest): ObservedMultipart | Refusal | undefined {
  const raw = nodeRequestOf(request);
  const multipart = raw && observed.get(raw);
  if (multipart?.failure === undefined) multipart?.flush();
  return multipart?.failure === undefined ? multipart : (multipart.failure ?? undefined);
}
