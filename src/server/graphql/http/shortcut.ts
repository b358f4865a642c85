import { isJsonObject } from '../../../values/json.js';
import type { RequestHead } from '../../connection.js';
import type { SentParams } from '../persisted.js';

const JSON_BODY = /^application\/json(; ?charset=utf-8)?$/i;

/**
 * Returns the parameters of a plain POST of one operation as JSON, or undefined for any other request. Nearly every
 * request is of that kind, and bypassing Yoga saves about a fifth of a small query's time.
 */
export function usualParams({ headers }: RequestHead, body: string): SentParams | undefined {
  if (!JSON_BODY.test(headers['content-type'] ?? '')) return undefined;
  try {
    const params: unknown = JSON.parse(body);
    return areUsual(params) ? params : undefined;
  } catch {
    return undefined;
  }
}

function areUsual(params: unknown): params is SentParams {
  if (!isJsonObject(params)) return false;
  const { query, operationName, variables, extensions, documentId, doc_id, ...others } = params;
  return (
    typeof (query ?? '') === 'string' &&
    typeof (operationName ?? '') === 'string' &&
    isJsonObject(variables ?? {}) &&
    isJsonObject(extensions ?? {}) &&
    Object.keys(others).length === 0
  );
}
