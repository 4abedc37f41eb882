import { type CanActivate, type ExecutionContext, UseGuards } from '@nestjs/common';
import { describeMember } from '../core/declaration-error.js';
import type { Class } from '../core/values.js';
import { addHandlerMetadata, CONSUMES } from '../decorators/handler-metadata.js';
import { mediaRangesOf } from '../planning/settings/settings.js';
import type { MarkedRequest } from './wiring/plan-runner.js';

/**
 * Lists the only content types that the bound parameters of a handler or controller accept. Any other gets a 415.
 *
 * @example
 * `@Consumes('application/json', 'application/*+xml')`
 */
export function Consumes(...mediaTypes: string[]): ClassDecorator & MethodDecorator {
  return (target: object, method?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const where = method === undefined ? (target as Class).name : describeMember(target.constructor, method);
    const ranges = mediaRangesOf(mediaTypes, `@Consumes() on ${where}`);
    // This guard never refuses. It passes the types to `ModelBinder`, which only gets a request and no handler.
    const guard: CanActivate = {
      canActivate(context: ExecutionContext): boolean {
        if (context.getType() === 'http') context.getArgByIndex<MarkedRequest>(0)[CONSUMES] = ranges;
        return true;
      },
    };
    for (const decorate of [addHandlerMetadata(CONSUMES, ranges), UseGuards(guard)]) {
      decorate(target, method!, descriptor!);
    }
  };
}
