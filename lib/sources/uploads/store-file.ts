import type { Readable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { Refusal } from '../../errors/refusal.js';
import { ChunkJoiner } from '../http/byte-collector.js';
import type { TemporaryFiles } from './temporary-files.js';
import type { BoundFile, Storage } from './upload.js';

export type Content = Pick<BoundFile, 'size' | 'buffer' | 'path'>;

/** Lets several chunks go to the disk in one write. */
const WRITE_BUFFER_BYTES = 512 * 1024;

export function tooLarge(max: number): Refusal {
  return new Refusal('fileTooLarge', { max });
}

async function inMemory(stream: Readable, maxBytes: number): Promise<Content | undefined> {
  const chunks: Buffer[] = [];
  const joiner = new ChunkJoiner((chunk) => chunks.push(chunk));
  let size = 0;
  stream.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= maxBytes) joiner.add(chunk);
    else chunks.length = 0;
  });
  await finished(stream, { writable: false });
  joiner.flush();
  return size <= maxBytes ? { size, buffer: Buffer.concat(chunks, size) } : undefined;
}

async function onDisk(
  stream: Readable,
  maxBytes: number,
  files: TemporaryFiles,
  directory: string,
): Promise<Content | undefined> {
  const { path, handle } = await files.create(directory);
  let size = 0;
  async function* withinLimit(): AsyncGenerator<Buffer> {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size <= maxBytes) yield chunk;
    }
  }
  try {
    await pipeline(withinLimit, handle.createWriteStream({ highWaterMark: WRITE_BUFFER_BYTES }));
  } finally {
    await handle.close();
  }
  if (size <= maxBytes) return { size, path };
  await files.remove(path);
  return undefined;
}

/** Reads a file to its end, but stores no more than `maxBytes` of it. It rejects if the stream or the disk fails. */
export async function storeFile(
  stream: Readable,
  { maxBytes, isOnDisk }: Storage,
  files: TemporaryFiles,
  directory: string,
): Promise<Content | Refusal> {
  const content = await (isOnDisk ? onDisk(stream, maxBytes, files, directory) : inMemory(stream, maxBytes));
  return content ?? tooLarge(maxBytes);
}
