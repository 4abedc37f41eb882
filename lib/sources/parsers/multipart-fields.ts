import type { IncomingMessage } from 'node:http';
import type busboy from 'busboy';
import type { Limits } from '../../core/limits.js';
import { type BindingRequest, valuesIn } from '../../core/request.js';
import { attempt, isObject } from '../../core/values.js';
import { Refusal } from '../../errors/refusal.js';
import { ChunkJoiner } from '../http/byte-collector.js';
import { isMultipart, JSON_TYPE } from '../http/media-types.js';
import { nodeRequestOf } from '../http/node-request.js';
import { multipartParser, PartCounter, type TextPart, unescapeName } from '../uploads/text-parts.js';
import type { SentField } from './sent-fields.js';

/** Multer reads a name as Latin-1, and undoes the escapes that browsers write in it. */
function otherNames(name: string): string[] {
  const names = [name, Buffer.from(name).toString('latin1')];
  return [...names, ...names.map(unescapeName)];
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
  readonly input: ChunkJoiner = new ChunkJoiner((chunk) => this.parser!.write(chunk));
  private readonly counter: PartCounter;
  private readonly parser: busboy.Busboy | undefined;
  private hasOtherCharset = false;

  /** What middleware and guards have put in `request.body`, which the interceptor is about to replace. */
  readonly added: object | undefined;

  constructor(
    request: BindingRequest,
    raw: IncomingMessage,
    private readonly limits: Limits,
  ) {
    this.added = valuesIn(request.body);
    this.counter = new PartCounter(limits);
    // With no listener for files, it skips their bytes. If it refuses the header, so will the interceptor's own.
    this.parser = multipartParser(request, limits, (part) => this.addField(part));
    if (!this.parser) this.failure = null;
    this.parser?.on('error', () => (this.failure ??= null));
    // Unlike `on`, `prependListener` does not start the stream.
    raw.prependListener('data', (chunk: Buffer) => {
      if (this.failure === undefined) this.input.add(chunk);
    });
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

  private addField({ key, bytes, info, isUtf8, text }: TextPart): void {
    this.hasOtherCharset ||= !isUtf8;
    const entry = this.counter.add(key, text, bytes.length);
    if (entry instanceof Refusal) this.failure ??= entry;
    if (entry instanceof Refusal || this.failure !== undefined) return;

    const data = info.mimeType === JSON_TYPE ? attempt((): unknown => JSON.parse(text as string)) : undefined;
    const json = attempt(() => JSON.stringify(data));
    if (json !== undefined) this.jsonTexts.set(json, text as string);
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
  if (!raw || !isMultipart(request) || raw.readableDidRead || observed.has(raw)) return;
  observed.set(raw, new ObservedMultipart(request, raw, limits));
}

/** Stops listening, because no interceptor has read the body and we are about to. */
export function stopObserving(raw: object): void {
  const multipart = observed.get(raw);
  if (multipart) multipart.failure = null;
}

/** The text fields as they were sent, if they were observed. */
export function observedMultipart(request: BindingRequest): ObservedMultipart | Refusal | undefined {
  const raw = nodeRequestOf(request);
  const multipart = raw && observed.get(raw);
  if (multipart?.failure === undefined) multipart?.input.flush();
  return multipart?.failure === undefined ? multipart : (multipart.failure ?? undefined);
}
