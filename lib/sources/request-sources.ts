import { DeclarationError } from '../core/declaration-error.js';
import { andThen, isPromise, type MaybePromise } from '../core/maybe-async.js';
import type { BindingRequest } from '../core/request.js';
import { cached, isObject } from '../core/values.js';
import { openFieldsBesideFiles, openFiles } from './bodies/multipart.js';
import { openBody, unlistedType } from './bodies/open-body.js';
import { type BodyNeeds, refusedBody } from './bodies/sent-body.js';
import { openCookies } from './cookies.js';
import { nodeResponseOf } from './http/node-request.js';
import { DataNode } from './nodes/data-node.js';
import type { Root } from './nodes/root.js';
import type { ValueNode } from './nodes/value-node.js';
import { openHeaders, openQuery, openRoute } from './roots.js';
import type { SourceSettings, ValueSource } from './source-settings.js';
import { objectSource } from './source.js';
import { readUpload } from './uploads/read-upload.js';

function openObject(name: string, value: unknown): ValueNode | undefined {
  if (isPromise(value)) {
    // If it rejects, nothing else will handle that, and the process would end.
    Promise.resolve(value).catch(() => undefined);
    throw new DeclarationError(
      `The source "${name}"`,
      'it is a promise. Load it in a guard or middleware, or use an async binder',
    );
  }
  return isObject(value) ? DataNode.root(objectSource(name), value) : undefined;
}

/** The sources of one request. Each is parsed when it is first asked for. */
export class RequestSources {
  /** The instances of the module's custom sources for this request. */
  custom: ReadonlyMap<string, ValueSource> | undefined;
  private opened: Map<string, Root> | undefined;

  constructor(
    private readonly request: BindingRequest,
    private readonly settings: SourceSettings,
    private readonly needs: BodyNeeds,
  ) {}

  /** Reads the body if it is an upload that is ours to read. `response` is the adapter's. */
  loadUpload(response: object): MaybePromise<unknown> {
    const { request, needs, settings } = this;
    if (unlistedType(request, needs)) return undefined;
    return readUpload(request, nodeResponseOf(response), needs.uploads!, settings);
  }

  /** The body may still be in the stream, so it is read before binding starts. */
  loadBody(): MaybePromise<unknown> {
    return andThen(openBody(this.request, this.settings, this.needs), (root) =>
      (this.opened ??= new Map()).set('body', root),
    );
  }

  root(name: string): Root {
    return cached((this.opened ??= new Map()), name, () => this.open(name));
  }

  private open(name: string): ValueNode | undefined {
    const { request, settings } = this;
    switch (name) {
      case 'body':
        // Compiled code skipped `loadBody`. The adapter has parsed such a body, so this returns no promise.
        if (this.needs.readsBody) return openBody(request, settings, this.needs) as Root;
        return openFieldsBesideFiles(request, settings, this.needs);
      case 'query':
        return openQuery(request, settings);
      case 'route':
        return openRoute(request, settings);
      case 'header':
        return openHeaders(request, settings);
      case 'cookie':
        return openCookies(request, settings);
      case 'file': {
        const unlisted = unlistedType(request, this.needs);
        return unlisted ? refusedBody(settings, unlisted) : openFiles(request, settings, this.needs);
      }
      case 'session':
      case 'user':
        return openObject(name, request[name]);
      default:
        return openObject(name, this.custom?.get(name)?.read(request));
    }
  }
}
