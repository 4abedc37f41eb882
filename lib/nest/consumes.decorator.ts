import { UseGuards, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { describeMember } from '../declaration-error.js';
import { addHandlerMetadata, CONSUMES } from '../decorators/handler-metadata.js';
import { mediaRangesOf } from '../planning/settings.js';
import type { Class } from '../values.js';

const LISTED = Symbol('Consumes');
type Marked = { [LISTED]?: readonly string[] };

/** The types that the `@Consumes` of a request's route lists, once its guards have begun. */
export function consumedBy(request: object): readonly string[] | undefined {
  return (request as Marked)[LISTED];
}

/**
 * On a handler or controller: the only types of body that bound parameters take. Another is answered with 415.
 *
 * @example
 * `@Consumes('application/json', 'application/*+xml')`
 */
export function Consumes(...mediaTypes: string[]): ClassDecorator & MethodDecorator {
  return (target: object, method?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const where = method === undefined ? (target as Class).name : describeMember(target.constructor, method);
    const ranges = mediaRangesOf(mediaTypes, `@Consumes() on ${where}`);
    // It refuses nothing: it only tells `ModelBinder`, which is given a request and no handler.
    const guard: CanActivate = {
      canActivate(context: ExecutionContext): boolean {
        if (context.getType() === 'http') context.getArgByIndex<Marked>(0)[LISTED] = ranges;
        return true;
      },
    };
    for (const decorate of [addHandlerMetadata(CONSUMES, ranges), UseGuards(guard)]) {
      decorate(target, method!, descriptor!);
    }
  };
}
