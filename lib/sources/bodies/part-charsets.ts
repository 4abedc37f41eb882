import type busboy from 'busboy';
import { parseContentType } from './media-types.js';

/** busboy's private parser of a part's headers. package.json pins the version that has it. */
interface HeaderParser {
  cb(header: Record<string, string[] | undefined>): void;
}

/**
 * busboy gives neither a text part's bytes nor its charset, reads windows-1252 as Latin-1, and gives `undefined` for
 * most other charsets. This has it read every part as Latin-1, which keeps the bytes, and reports the real charset.
 */
export function keepPartBytes(parser: busboy.Busboy, onPart: (charset: string | undefined) => void): void {
  const intercept = (headers: HeaderParser): void => {
    const { cb } = headers;
    headers.cb = (header) => {
      const { mediaType, charset } = parseContentType(header['content-type']?.[0]);
      onPart(charset);
      cb({ ...header, 'content-type': [mediaType] });
    };
  };
  const open = { configurable: true, enumerable: true };
  Object.defineProperty(parser, '_hparser', {
    ...open,
    get: () => null,
    set(headers: HeaderParser | null) {
      if (!headers) return;
      intercept(headers);
      Object.defineProperty(parser, '_hparser', { ...open, writable: true, value: headers });
    },
  });
}
