import type { CallerData } from '../../caller.js';
import type { GraphHandle } from '../../graph/read/followers.js';
import type { Answer } from '../../graphql/execution/answer.js';
import type { Params } from '../../graphql/execution/pipeline.js';
import type { SchemaOptions } from '../../graphql/schema/schema-options.js';
import type { Limits } from '../../limits.js';

/** A query that is valid, and within the limits. */
export interface Job {
  readonly params: Params;
  readonly caller: CallerData;
  readonly commit: number;
}

export interface Start {
  readonly handle: GraphHandle;
  readonly limits: Limits;
  readonly schemaOptions: Omit<SchemaOptions, 'resolvers'>;
  /** The module that has the resolvers. Functions cannot be sent to a thread. */
  readonly config: string | undefined;
}

export type ToThread =
  | { readonly kind: 'run'; readonly id: number; readonly job: Job }
  | { readonly kind: 'cancel'; readonly id: number };

export type FromThread =
  | { readonly kind: 'ready' }
  | { readonly kind: 'answer'; readonly id: number; readonly answer: Answer }
  | { readonly kind: 'fault'; readonly error: object };
