const EMPTY = Buffer.alloc(0);

/**
 * Gathers a stream's bytes in one buffer. Node makes an object of some 190 bytes for each chunk, however short,
 * so a list of chunks would not be bounded by the bytes in it.
 */
export class ByteCollector {
  /** The bytes seen, also those past `maxBytes`. */
  size = 0;
  private buffer: Buffer = EMPTY;

  constructor(private readonly maxBytes: number) {}

  add(chunk: Buffer | string): void {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    const start = this.size;
    this.size += bytes.length;
    if (this.size > this.maxBytes) this.buffer = EMPTY;
    else if (start === 0) this.buffer = bytes;
    else {
      if (this.size > this.buffer.length) {
        this.buffer = Buffer.concat([this.buffer], Math.min(this.size * 2, this.maxBytes));
      }
      this.buffer.set(bytes, start);
    }
  }

  /** `undefined` if there were more than `maxBytes`. */
  bytes(): Buffer | undefined {
    return this.size > this.maxBytes ? undefined : this.buffer.subarray(0, this.size);
  }
}

const MIN_CHUNK_BYTES = 16_384;

/** Passes chunks on, but joins the short ones, for a consumer that keeps an object for each. */
export class ChunkJoiner {
  private waiting: ByteCollector | undefined;

  constructor(private readonly onChunk: (chunk: Buffer) => void) {}

  add(chunk: Buffer): void {
    if (chunk.length >= MIN_CHUNK_BYTES) {
      this.flush();
      return this.onChunk(chunk);
    }
    (this.waiting ??= new ByteCollector(Infinity)).add(chunk);
    if (this.waiting.size >= MIN_CHUNK_BYTES) this.flush();
  }

  flush(): void {
    const bytes = this.waiting?.bytes();
    this.waiting = undefined;
    if (bytes?.length) this.onChunk(bytes);
  }
}
