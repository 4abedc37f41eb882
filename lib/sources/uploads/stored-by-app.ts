import { isUtf8 } from 'node:buffer';
import type { BindingRequest } from '../../core/request.js';
import { isObject, type Properties } from '../../core/values.js';
import { attachedPartsOf } from '../../internals/fastify.js';
import type { BoundFile, Upload, UploadNeeds } from './upload.js';

/** multer reads names as Latin-1, where browsers write UTF-8. No real Latin-1 name is also valid UTF-8. */
function asUtf8(name: unknown): unknown {
  if (typeof name !== 'string' || !/[\x80-\xff]/.test(name) || /[\u0100-\uffff]/.test(name)) return name;
  const bytes = Buffer.from(name, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : name;
}

/** Returns a copy with corrected names, so that the app's own code still sees the original. */
function withSentNames(upload: Properties): Properties {
  const [fieldname, originalname] = [upload.fieldname, upload.originalname].map(asUtf8);
  const isSame = fieldname === upload.fieldname && originalname === upload.originalname;
  return isSame ? upload : { ...upload, fieldname, originalname };
}

/** What the app's own upload parser has made of a multipart body. `text` is its text fields. */
export function storedByApp(
  request: BindingRequest,
  needs: UploadNeeds | undefined,
): { text: unknown; files: Upload['files'] } {
  // Nest's interceptors store one file, a list, or lists by field name.
  const { file, files } = request as { file?: unknown; files?: unknown };
  const stored = [file, isObject(files) ? Object.values(files) : []].flat(2).filter(isObject);
  const attached =
    needs && stored.length === 0
      ? attachedPartsOf(request, (key) => needs.forKey(key).storage !== undefined)
      : undefined;
  // A Fastify request wraps Node's, and its parser reads UTF-8.
  const all = attached?.files ?? ('raw' in request ? stored : stored.map(withSentNames));
  return {
    text: attached?.text ?? request.body,
    files: all.map((own) => [String(own.fieldname), own as unknown as BoundFile]),
  };
}
