import { finished, PassThrough, type Readable, Transform, type Writable } from 'node:stream';
import { type BindingRequest, headerOf } from '../../core/request.js';
import { Refusal } from '../../errors/refusal.js';
import { ChunkJoiner } from '../http/byte-collector.js';
import { badCompression, decompressorFor } from '../http/compression.js';
import { parseContentType } from '../http/media-types.js';
import type { SourceSettings } from '../source-settings.js';
import { MultipartReader, type Reading } from './multipart-reader.js';
import { type Content, storeFile, tooLarge } from './store-file.js';
import { TemporaryFiles } from './temporary-files.js';
import type { Storage, Upload, UploadNeeds } from './upload.js';

export const INCOMPLETE: Refusal = new Refusal('incompleteBody');

export function overUploadLimit({ maxBytes }: UploadNeeds): Refusal {
  return new Refusal('maxUploadBytes', { max: maxBytes });
}

/** Streams one body into files and fields. Whatever stops it, it closes every file before it returns. */
export class BodyReading implements Reading {
  private reason: Refusal | Error | undefined;
  private source: Readable | undefined;
  private readonly streams: (Readable | Writable)[] = [];
  private readonly files: TemporaryFiles;

  constructor(
    private readonly request: BindingRequest,
    private readonly needs: UploadNeeds,
    private readonly settings: SourceSettings,
  ) {
    this.files = TemporaryFiles.of(request);
  }

  /** Returns an `Error` if the disk has failed. `encoding` is the compression of `source`. */
  async read(source: Readable, encoding: string | undefined): Promise<Upload | Refusal | Error> {
    const { request, needs, settings } = this;
    const decompressor = encoding === undefined ? undefined : decompressorFor(encoding);
    if (decompressor instanceof Refusal) return decompressor;
    decompressor?.on('error', () => this.stop(badCompression(encoding!)));

    const release = this.files.hold();
    const [sink, result] = needs.asOneFile
      ? this.startOneFile(needs.asOneFile)
      : new MultipartReader(needs, settings.limits, this).start(request);
    const stopWatching = finished(source, { writable: false }, (error) => error && this.stop(INCOMPLETE));
    if (sink) {
      const steps = [
        ...(decompressor ? [this.counting(), decompressor] : []),
        this.counting(needs.asOneFile?.maxBytes),
      ];
      this.streams.push(...steps, sink);
      steps.reduce((from, step) => from.pipe(step), (this.source = source)).pipe(sink);
    }

    const upload = await result;
    stopWatching();
    if (this.reason) await this.files.removeAll();
    release();
    return this.reason ?? upload;
  }

  stop(reason: Refusal | Error): void {
    if (this.reason) return;
    this.reason = reason;
    // busboy may be in the middle of a chunk, and cannot be destroyed from there.
    setImmediate(() => {
      this.source?.unpipe(this.streams[0] as Writable);
      for (const stream of this.streams) stream.destroy();
    });
  }

  own(stream: Readable): void {
    this.streams.push(stream);
  }

  async store(stream: Readable, storage: Storage): Promise<Content | Refusal | undefined> {
    if (this.reason) return void stream.resume();
    try {
      return await storeFile(stream, storage, this.files, this.settings.uploadDirectory);
    } catch (error) {
      // If the stream itself has failed, the reason is known already, or the parser is about to report it.
      if (error !== stream.errored) this.stop(error as Error);
      return void stream.resume();
    }
  }

  private startOneFile(storage: Storage): [Writable, Promise<Upload>] {
    const stream = new PassThrough();
    const mimetype =
      parseContentType(headerOf(this.request, 'content-type')).mediaType || 'application/octet-stream';
    const read = async (): Promise<Upload> => {
      const content = (await this.store(stream, storage)) as Content | undefined;
      return {
        fields: [],
        files: content?.size ? [['', { fieldname: '', originalname: '', mimetype, ...content }]] : [],
      };
    };
    return [stream, read()];
  }

  /** Applies the limits on the body's size, and joins short chunks. */
  private counting(maxFileBytes: number = Infinity): Transform {
    let size = 0;
    const joiner = new ChunkJoiner((chunk) => stream.push(chunk));
    const stream: Transform = new Transform({
      transform: (chunk: Buffer, _encoding, done) => {
        size += chunk.length;
        if (size > maxFileBytes) this.stop(tooLarge(maxFileBytes));
        if (size > this.needs.maxBytes) this.stop(overUploadLimit(this.needs));
        if (this.reason) return;
        joiner.add(chunk);
        done();
      },
      flush(done) {
        joiner.flush();
        done();
      },
    });
    return stream;
  }
}
