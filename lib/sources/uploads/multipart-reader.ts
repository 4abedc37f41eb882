import type { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { FileInfo } from 'busboy';
import type { Limits } from '../../core/limits.js';
import type { BindingRequest } from '../../core/request.js';
import { overLimit, Refusal } from '../../errors/refusal.js';
import { onBoundary } from '../../internals/busboy.js';
import { Entry } from '../keys/entry.js';
import type { Content } from './store-file.js';
import { multipartParser, PartCounter, type TextPart, unescapeName } from './text-parts.js';
import { FilePart, type Storage, type Upload, type UploadNeeds } from './upload.js';

const MALFORMED = new Refusal('badMultipart');
const ENCODED = new Refusal('transferEncoding');

/** What a reader needs from the reading of the whole body. */
export interface Reading {
  /** Ends the reading early. Only the first reason counts. */
  stop(reason: Refusal | Error): void;
  /** Destroys `stream` if the reading is stopped. */
  own(stream: Readable): void;
  store(stream: Readable, storage: Storage): Promise<Content | Refusal | undefined>;
}

const isEncoded = ({ encoding }: { encoding: string }): boolean =>
  encoding === 'base64' || encoding === 'quoted-printable';

/** busboy has removed the folders already. */
function safeName(name: string = ''): string {
  const safe = unescapeName(name).replace(/\p{Cc}/gu, '');
  return safe === '.' || safe === '..' ? '' : safe;
}

/** Resolves once a stream has data or has ended. */
function hasContent(stream: Readable): Promise<boolean> {
  return new Promise((resolve) => {
    stream.once('readable', () => resolve(stream.readableLength > 0)).once('close', () => resolve(false));
  });
}

/** Reads the parts of a multipart body, and stores the files that the handler asks for. */
export class MultipartReader {
  private readonly counter: PartCounter;
  /** In the order in which the parts were sent. */
  private readonly parts: (Partial<Upload> | Promise<Partial<Upload>>)[] = [];
  private boundaryCount = 0;
  private fileCount = 0;
  private isPastLimit = false;

  constructor(
    private readonly needs: UploadNeeds,
    private readonly limits: Limits,
    private readonly reading: Reading,
  ) {
    this.counter = new PartCounter(limits);
  }

  /** Returns the stream to write the body to, and the result. That is only valid if the reading was not stopped. */
  start(request: BindingRequest): [Writable | undefined, Promise<Upload>] {
    const parser = multipartParser(request, this.limits, (part) => this.addText(part));
    if (parser) onBoundary(parser, () => this.checkLastPart());
    parser?.on('error', () => this.reading.stop(MALFORMED));
    parser?.on('file', (key = '', stream, info) => {
      // The parser reports the same error.
      stream.on('error', () => undefined);
      this.reading.own(stream);
      this.parts.push(this.readFile(unescapeName(key), stream, info));
    });
    return [parser, this.resultOf(parser)];
  }

  private async resultOf(parser: Writable | undefined): Promise<Upload> {
    if (parser) await finished(parser).catch(() => undefined);
    else this.reading.stop(MALFORMED);
    const parts = await Promise.all(this.parts);
    return {
      fields: parts.flatMap(({ fields = [] }) => fields),
      files: parts.flatMap(({ files = [] }) => files),
    };
  }

  /** busboy skips a part whose headers it cannot read, or joins it to the next one. Either would lose a value. */
  private checkLastPart(): void {
    if (this.boundaryCount++ !== this.parts.length) this.reading.stop(MALFORMED);
  }

  private addText({ key, text, bytes, info }: TextPart): void {
    const entry = this.counter.add(unescapeName(key), isEncoded(info) ? ENCODED : text, bytes.length);
    if (entry instanceof Refusal) this.stopAt(entry);
    else this.parts.push({ fields: [entry] });
  }

  private async readFile(key: string, stream: Readable, info: FileInfo): Promise<Partial<Upload>> {
    const { limits } = this;
    const counted = this.counter.add(key, undefined, 0);
    if (counted instanceof Refusal) this.stopAt(counted);
    // A browser sends an untouched file input with no name and no content.
    const isSent = info.filename !== undefined || (await hasContent(stream));
    if (isSent && ++this.fileCount > limits.maxFiles) this.stopAt(overLimit('maxFiles', limits));
    const needs = isSent && !this.isPastLimit ? this.needs.forKey(key) : undefined;
    if (!needs?.storage || isEncoded(info)) stream.resume();
    const content =
      needs?.storage && (isEncoded(info) ? ENCODED : await this.reading.store(stream, needs.storage));

    const names = { fieldname: key, originalname: safeName(info.filename), mimetype: info.mimeType };
    const file = content && (content instanceof Refusal ? content : { ...names, ...content });
    return {
      files: file && [[key, file]],
      fields: needs?.isListedInBody ? [Entry.forKey(key, limits.maxDepth, new FilePart(file))!] : [],
    };
  }

  /** busboy still parses the rest of the current chunk, which may have thousands of parts. */
  private stopAt(limit: Refusal): void {
    this.isPastLimit = true;
    this.reading.stop(limit);
  }
}
