import { badInput, quote } from '../errors.js';
import { isJsonObject, type JsonObject } from '../values/json.js';

/** Undefined if the text is not a JSON object. */
export function objectIn(json: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Reads a flag's value. */
export function readObject(flag: string, json: string, example: string): JsonObject {
  const value = objectIn(json);
  if (value) return value;
  throw badInput(`${flag} is ${quote(json)}, which is not a JSON object such as ${example}.`);
}
