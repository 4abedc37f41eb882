import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib';
import type { Limits } from '../../core/limits.js';
import { type BindingRequest, headerOf } from '../../core/request.js';
import { clip } from '../../errors/messages.js';
import { overLimit, Refusal } from '../../errors/refusal.js';

const DECOMPRESSORS = new Map([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
]);

/** The request's `Content-Encoding`, if it is compressed. */
export function compressionOf(request: BindingRequest): string | undefined {
  const encoding = headerOf(request, 'content-encoding')?.trim().toLowerCase();
  return encoding && encoding !== 'identity' ? encoding : undefined;
}

export function badCompression(encoding: string): Refusal {
  return new Refusal('badCompression', { encoding: clip(encoding) });
}

/** Decompresses `bytes`, and applies `maxBodyBytes` before and after. Pass `undefined` if there were too many bytes. */
export function decompress(
  bytes: Buffer | undefined,
  encoding: string | undefined,
  limits: Limits,
): Buffer | Refusal {
  if (!bytes || bytes.length > limits.maxBodyBytes) return overLimit('maxBodyBytes', limits);
  if (!encoding || bytes.length === 0) return bytes;
  const inflate = DECOMPRESSORS.get(encoding);
  if (!inflate) return new Refusal('unsupportedCompression', { encoding: clip(encoding) });
  try {
    return inflate(bytes, { maxOutputLength: Math.min(limits.maxBodyBytes, 2 ** 31) });
  } catch (error) {
    return (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE'
      ? overLimit('maxBodyBytes', limits)
      : badCompression(encoding);
  }
}
