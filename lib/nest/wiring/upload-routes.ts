import { finished } from 'node:stream';
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { finalize, Observable } from 'rxjs';
import { checkBusboy } from '../../internals/busboy.js';
import { interceptorsOf, setInterceptors } from '../../internals/nest/metadata.js';
import { discardRest } from '../../sources/http/discard.js';
import { nodeResponseOf } from '../../sources/http/node-request.js';
import { TemporaryFiles } from '../../sources/uploads/temporary-files.js';
import type { UploadNeeds } from '../../sources/uploads/upload.js';

/** Call it before a refusal, and wait for it, so that a client that is still sending gets the response. */
export function discardBody(context: ExecutionContext): Promise<void> | undefined {
  const [request, response] = context.getArgs<[object, object | undefined]>();
  return response && discardRest(request, nodeResponseOf(response));
}

/** Keeps a request's files on disk until both the handler and the response have finished. Either may be the last. */
const FILE_KEEPER: NestInterceptor = {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const files = TemporaryFiles.of(context.getArgByIndex(0));
    const handled = next.handle();
    return new Observable((subscriber) => {
      finished(nodeResponseOf(context.getArgByIndex(1)), files.hold());
      // This never unsubscribes, because the handler would still be running, as it is after a timeout.
      handled.pipe(finalize(files.hold())).subscribe({
        next: (value) => subscriber.next(value),
        error: (error) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
  },
};

/** Call it before Nest creates the routes. */
export function prepareUploadRoute(handler: object, { usesDisk }: UploadNeeds): void {
  checkBusboy();
  const interceptors = interceptorsOf(handler);
  if (usesDisk && !interceptors.includes(FILE_KEEPER)) {
    setInterceptors(handler, [...interceptors, FILE_KEEPER]);
  }
}
