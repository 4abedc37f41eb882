import type { BindingRequest } from '../../core/request.js';
import type { Refusal } from '../../errors/refusal.js';
import type { ContentType } from '../http/media-types.js';
import { UnreadableNode } from '../nodes/data-node.js';
import type { SourceSettings } from '../source-settings.js';
import type { UploadNeeds } from '../uploads/upload.js';
import type { BodyState } from './body-state.js';

/** What a handler's parameters need from the body. */
export interface BodyNeeds {
  readonly readsBody: boolean;
  /** One of them takes the whole body as a single value or a list. */
  readonly takesBodyAsValue: boolean;
  /** One of them is a `Buffer`. */
  readonly takesBytes?: boolean;
  /** Binding runs before upload interceptors, so a body that nothing has read yet is not an error. */
  readonly isBeforeUploads?: boolean;
  /** Set if we read an upload ourselves when nothing else has. */
  readonly uploads?: UploadNeeds;
  readonly schema?: unknown;
  /** The only types to take, if the app lists them. */
  readonly consumes?: readonly string[];
}

/** A body that is being opened. */
export interface SentBody {
  readonly request: BindingRequest;
  readonly state: BodyState;
  readonly type: ContentType;
  readonly settings: SourceSettings;
  readonly needs: BodyNeeds;
}

export function refusedBody({ sources }: SourceSettings, ...refusals: Refusal[]): UnreadableNode {
  return new UnreadableNode(sources.json, refusals);
}
