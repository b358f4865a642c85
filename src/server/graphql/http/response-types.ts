import { LRUCache } from 'lru-cache';
import { badInput } from '../../../errors.js';
import type { Answer } from '../../../graphql/execution/answer.js';
import { type Preference, preferences } from '../../accept.js';
import { HttpError, statusOfCode } from '../../http-error.js';

const PLAIN_JSON = 'application/json';
const GRAPHQL_JSON = 'application/graphql-response+json';
const MULTIPART = 'multipart/mixed';
export const EVENTS = 'text/event-stream';

/** The media type in which a client gets each kind of response. */
export interface ResponseTypes {
  readonly single: string;
  /** The media type for `@defer`. It is undefined unless the client names a streaming type. */
  readonly parts: string | undefined;
  readonly takesEvents: boolean;
}

const known = new LRUCache<string, ResponseTypes>({ max: 100 });

/** Throws if the client accepts none of the media types, so call it before the operation runs. */
export function responseTypes(accept = ''): ResponseTypes {
  let types = known.get(accept);
  if (!types) known.set(accept, (types = choose(accept)));
  return types;
}

export const isJson = (type: string): boolean => type.endsWith('json');

function choose(accept: string): ResponseTypes {
  const offered = [PLAIN_JSON, GRAPHQL_JSON, MULTIPART, EVENTS];
  const taken = preferences(accept, offered).sort(byFitness);
  if (taken.length === 0)
    throw new HttpError(406, badInput(`"Accept" must take one of ${offered.join(', ')}, in UTF-8.`));
  // `incrementalSpec` asks for a later format than the executor's.
  const parts = taken.find(
    ({ type, isNamed, parameters }) => isNamed && !isJson(type) && !parameters.has('incrementalspec'),
  );
  return {
    single: taken[0].type,
    parts: parts?.type,
    takesEvents: taken.some(({ type }) => type === EVENTS),
  };
}

const byFitness = (a: Preference, b: Preference): number =>
  b.quality - a.quality || Number(isJson(b.type)) - Number(isJson(a.type)) || a.position - b.position;

/**
 * An operation that never ran gets 400 under `application/graphql-response+json`, and 200 under `application/json`,
 * as GraphQL over HTTP specifies.
 */
export function statusOfAnswer({ code, hasData }: Answer, type: string): number {
  if (code === undefined || hasData || code === 'PERSISTED_QUERY_NOT_FOUND') return 200;
  const status = statusOfCode(code);
  if (status >= 500) return status;
  return type === PLAIN_JSON || type === EVENTS ? 200 : 400;
}
