import { isUtf8 } from 'node:buffer';

/** Where the last character of `bytes` starts if it is cut short, or else their length. */
function endOfWholeCharacters(bytes: Buffer): number {
  for (let length = 1; length <= 3 && length <= bytes.length; length++) {
    const byte = bytes[bytes.length - length];
    if (byte < 0x80) break;
    if (byte >= 0xc0) {
      const needed = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2;
      return needed > length ? bytes.length - length : bytes.length;
    }
  }
  return bytes.length;
}

/** Checks whether a stream is UTF-8. It only ever keeps the start of one unfinished character. */
export class Utf8Check {
  private hasBadBytes = false;
  private unfinished: Buffer | undefined;

  get isValid(): boolean {
    return !this.hasBadBytes && !this.unfinished;
  }

  add(chunk: Buffer | string): void {
    if (this.hasBadBytes || typeof chunk === 'string') return;
    const bytes = this.unfinished ? Buffer.concat([this.unfinished, chunk]) : chunk;
    const end = endOfWholeCharacters(bytes);
    this.unfinished = end < bytes.length ? Buffer.from(bytes.subarray(end)) : undefined;
    this.hasBadBytes = !isUtf8(this.unfinished ? bytes.subarray(0, end) : bytes);
  }
}
