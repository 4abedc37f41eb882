import type { Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import type { Limits } from '../../core/limits.js';
import { type BindingRequest, headerOf } from '../../core/request.js';
import { clip } from '../../errors/messages.js';
import { overLimit, Refusal } from '../../errors/refusal.js';

const GZIP = { atOnce: zlib.gunzipSync, stream: zlib.createGunzip };
const DECOMPRESSORS = new Map([
  ['gzip', GZIP],
  ['x-gzip', GZIP],
  ['deflate', { atOnce: zlib.inflateSync, stream: zlib.createInflate }],
  ['br', { atOnce: zlib.brotliDecompressSync, stream: zlib.createBrotliDecompress }],
]);

/** The request's `Content-Encoding`, if it is compressed. */
export function compressionOf(request: BindingRequest): string | undefined {
  const encoding = headerOf(request, 'content-encoding')?.trim().toLowerCase();
  return encoding && encoding !== 'identity' ? encoding : undefined;
}

export function badCompression(encoding: string): Refusal {
  return new Refusal('badCompression', { encoding: clip(encoding) });
}

function unknownCompression(encoding: string): Refusal {
  return new Refusal('unsupportedCompression', { encoding: clip(encoding) });
}

export function decompressorFor(encoding: string): Transform | Refusal {
  return DECOMPRESSORS.get(encoding)?.stream() ?? unknownCompression(encoding);
}

/** Decompresses `bytes`, and applies `maxBodyBytes` before and after. Pass `undefined` if there were too many bytes. */
export function decompress(
  bytes: Buffer | undefined,
  encoding: string | undefined,
  limits: Limits,
): Buffer | Refusal {
  if (!bytes || bytes.length > limits.maxBodyBytes) return overLimit('maxBodyBytes', limits);
  if (!encoding || bytes.length === 0) return bytes;
  const inflate = DECOMPRESSORS.get(encoding)?.atOnce;
  if (!inflate) return unknownCompression(encoding);
  try {
    return inflate(bytes, { maxOutputLength: Math.min(limits.maxBodyBytes, 2 ** 31) });
  } catch (error) {
    return (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE'
      ? overLimit('maxBodyBytes', limits)
      : badCompression(encoding);
  }
}
