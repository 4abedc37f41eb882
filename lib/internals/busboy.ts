import busboy from 'busboy';
import { once, onNextAssignment } from '../core/values.js';
import { assume } from './assumptions.js';

/*
 * busboy, pinned to 1.6.0. It gives us neither the bytes of a text part nor its charset, and it decodes most charsets
 * wrongly or not at all. We assume that it keeps its header parser in `_hparser`, and that this calls its own `cb`.
 * We also assume that `_bparser._cb` is called for each boundary, and that `_complete` is set after the last.
 */

type PartHeaders = Record<string, string[] | undefined>;

interface HeaderParser {
  cb(header: PartHeaders): void;
}

/** Makes `parser` ignore the charset of each part, and reports the part's headers to `onPart` instead. */
export function ignorePartCharsets(parser: busboy.Busboy, onPart: (headers: PartHeaders) => void): void {
  onNextAssignment(parser, '_hparser', (headers: HeaderParser | null) => {
    if (!headers) return ignorePartCharsets(parser, onPart);
    const { cb } = headers;
    headers.cb = (header) => {
      const type = header['content-type']?.[0];
      onPart(header);
      cb({ ...header, 'content-type': [type?.split(';')[0].trim().toLowerCase() ?? ''] });
    };
  });
}

/** Calls `listener` for each boundary. busboy silently drops or merges a part that has an unusual one. */
export function onBoundary(parser: busboy.Busboy, listener: () => void): void {
  const own = parser as unknown as {
    _complete: boolean;
    _bparser: { _cb(isMatch: boolean, ...rest: unknown[]): void };
  };
  const search = own._bparser;
  const { _cb: callback } = search;
  search._cb = (isMatch, ...rest) => {
    callback(isMatch, ...rest);
    if (isMatch && !own._complete) listener();
  };
}

export const checkBusboy: () => void = once(() =>
  assume('busboy', 'parses the headers of a part', () => {
    const parser = busboy({ headers: { 'content-type': 'multipart/form-data; boundary=b' } });
    let found: string | undefined;
    ignorePartCharsets(parser, (headers) => (found = headers['content-type']?.[0]));
    let boundaries = 0;
    onBoundary(parser, () => boundaries++);
    parser.write('--b\r\nContent-Type: a/b\r\n\r\n\r\n--b--');
    return found === 'a/b' && boundaries === 2;
  }),
);
