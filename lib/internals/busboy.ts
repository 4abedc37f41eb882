import busboy from 'busboy';
import { once, onNextAssignment } from '../core/values.js';
import { assume } from './assumptions.js';

/*
 * busboy, pinned to 1.6.0. It gives us neither the bytes of a text part nor its charset, and it decodes most charsets
 * wrongly or not at all. We assume that it keeps its header parser in `_hparser`, and that this calls its own `cb`.
 */

interface HeaderParser {
  cb(header: Record<string, string[] | undefined>): void;
}

/** Makes `parser` ignore the charset of each part, and reports the part's `Content-Type` to `onPart` instead. */
export function ignorePartCharsets(parser: busboy.Busboy, onPart: (type: string | undefined) => void): void {
  onNextAssignment(parser, '_hparser', (headers: HeaderParser | null) => {
    if (!headers) return ignorePartCharsets(parser, onPart);
    const { cb } = headers;
    headers.cb = (header) => {
      const type = header['content-type']?.[0];
      onPart(type);
      cb({ ...header, 'content-type': [type?.split(';')[0].trim().toLowerCase() ?? ''] });
    };
  });
}

export const checkBusboy: () => void = once(() =>
  assume('busboy', 'parses the headers of a part', () => {
    const parser = busboy({ headers: { 'content-type': 'multipart/form-data; boundary=b' } });
    let found: string | undefined;
    ignorePartCharsets(parser, (type) => (found = type));
    parser.write('--b\r\nContent-Type: a/b\r\n\r\n\r\n--b--');
    return found === 'a/b';
  }),
);
