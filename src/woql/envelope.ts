import { badInput, type MeanwhileError, quote } from '../errors.js';
import { isJsonObject, type JsonObject, parseJson } from '../values/json.js';
import type { WoqlResult } from './run.js';

/** TerminusDB's request and response. */

const LONGEST_MESSAGE = 10_000;

export interface WoqlRequest {
  readonly query: unknown;
  readonly author?: string;
  readonly message?: string;
}

/** Takes `{query, commit_info}`, or a query alone. */
export function parseRequest(text: string): WoqlRequest {
  let json: unknown;
  try {
    json = parseJson(text);
  } catch (error) {
    throw badInput(`The query is not JSON: ${(error as Error).message.slice(0, 200)}.`);
  }
  if (!isJsonObject(json) || '@type' in json || !('query' in json)) return { query: json };
  const info = json.commit_info ?? {};
  if (!isJsonObject(info))
    throw badInput('"commit_info" must be an object with an "author" and a "message".');
  const field = (name: string): string | undefined => {
    const value = info[name] ?? undefined;
    if (value === undefined || (typeof value === 'string' && value.length <= LONGEST_MESSAGE))
      return value || undefined;
    throw badInput(`${quote(`commit_info.${name}`)} must be text of at most 10,000 characters.`);
  };
  return { query: json.query, author: field('author'), message: field('message') };
}

export function successEnvelope({ variables, bindings, inserts, deletes }: WoqlResult): JsonObject {
  return {
    '@type': 'api:WoqlResponse',
    'api:status': 'api:success',
    'api:variable_names': variables,
    bindings,
    inserts,
    deletes,
    transaction_retry_count: 0,
  };
}

export function errorEnvelope({ code, message }: MeanwhileError): JsonObject {
  return {
    '@type': 'api:WoqlErrorResponse',
    'api:status': 'api:failure',
    'api:error': { '@type': 'api:WoqlError', 'api:code': code, 'api:message': message },
    'api:message': message,
  };
}
