import { open } from 'node:fs/promises';
import { extname } from 'node:path';
import { importModule } from '../../core/import-module.js';
import { attempt, once } from '../../core/values.js';
import { parseContentType } from '../../sources/http/media-types.js';
import type { BoundFile } from '../../sources/uploads/upload.js';

const SAMPLE_BYTES = 8192;
const UNKNOWN = 'application/octet-stream';

const TEXT_FORMAT = /^text\/|[/+](?:json|xml|yaml|x-ndjson)$/;
const TEXT_EXTENSIONS: Record<string, string[] | undefined> = {
  '.csv': ['text/csv'],
  '.tsv': ['text/tab-separated-values'],
  '.txt': ['text/plain'],
  '.md': ['text/markdown'],
  '.html': ['text/html'],
  '.ics': ['text/calendar'],
  '.json': ['application/json'],
  '.ndjson': ['application/x-ndjson'],
  '.svg': ['image/svg+xml'],
  '.xml': ['application/xml', 'text/xml'],
  '.yaml': ['application/yaml'],
  '.yml': ['application/yaml'],
};
const UTF16_MARKS: Record<string, string | undefined> = { fffe: 'utf-16le', feff: 'utf-16be' };
/** The control characters that no text file has. */
// eslint-disable-next-line no-control-regex
const BINARY = /[\x00-\x08\x0b\x0e-\x19\x1c-\x1f]/;

const loadFileType = once(() => importModule('file-type', () => import('file-type')));

/** Text may be in any 8-bit charset, or in UTF-16 with a byte-order mark. */
function isText(sample: Buffer): boolean {
  const charset = UTF16_MARKS[sample.toString('hex', 0, 2)];
  const text = charset
    ? attempt(() => new TextDecoder(charset, { fatal: true }).decode(sample, { stream: true }))
    : sample.toString('latin1');
  return text !== undefined && !BINARY.test(text);
}

async function firstBytesOf({ buffer, path, fieldname }: BoundFile): Promise<Buffer> {
  if (buffer) return buffer.subarray(0, SAMPLE_BYTES);
  if (!path) {
    throw new Error(`checkContent cannot read the upload "${fieldname}". Store it in memory or on disk`);
  }
  const handle = await open(path);
  try {
    const { buffer: sample, bytesRead } = await handle.read(Buffer.alloc(SAMPLE_BYTES), 0, SAMPLE_BYTES, 0);
    return sample.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

/** Returns the type that a file's content shows. `allowed` are in lower case. */
export async function contentTypeOf(file: BoundFile, allowed: readonly string[]): Promise<string> {
  const hasText = isText(await firstBytesOf(file));
  // Text formats have no signature, so one of them counts if the app lists it and the client names it.
  const claimed = [
    parseContentType(file.mimetype).mediaType,
    ...(TEXT_EXTENSIONS[extname(file.originalname).toLowerCase()] ?? []),
  ];
  const textFormat = claimed.find(
    (type) => TEXT_FORMAT.test(type) && !type.includes('*') && allowed.includes(type),
  );
  if (hasText && textFormat) return textFormat;

  const { fileTypeFromBuffer, fileTypeFromFile } = await loadFileType();
  // It throws for some damaged files.
  const found = await (file.buffer ? fileTypeFromBuffer(file.buffer) : fileTypeFromFile(file.path!)).catch(
    () => undefined,
  );
  const { mediaType } = parseContentType(found?.mime ?? UNKNOWN);
  // Some signatures are ordinary letters. A CSV file that starts with "BMI" is not a bitmap.
  if (hasText && /^(?:image|audio|video|font)\//.test(mediaType)) return UNKNOWN;
  return mediaType === 'image/apng' && !allowed.includes(mediaType) ? 'image/png' : mediaType;
}
