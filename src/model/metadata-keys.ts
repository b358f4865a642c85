/** The keys of `@metadata` that Meanwhile reads. Any other is the user's own, unless it is a near miss of one of these. */
import { badInput, editDistance, quote, refusal } from '../errors.js';
import { isJsonObject, type JsonObject } from '../values/json.js';

const CLASS_KEYS = [
  'temporal',
  'noOverlap',
  'unique',
  'check',
  'within',
  'default',
  'access',
  'graphql',
  'derived',
  'zones',
];

/** The keys that Meanwhile reads, by the `@type` of the definition. */
const KEYS = new Map<unknown, readonly string[]>([
  ['Class', CLASS_KEYS],
  ['TaggedUnion', CLASS_KEYS],
  ['Enum', ['ordered']],
  ['@context', ['timeZone']],
]);

/** A key that is so similar to one of Meanwhile's that it is almost certainly a misspelling. */
export interface NearMiss {
  /** The path of keys from the definition to the misspelt key, which comes last. */
  readonly path: readonly string[];
  readonly meant: string;
}

export function nearMissesIn(definition: JsonObject): NearMiss[] {
  const { '@type': kind, '@metadata': metadata } = definition;
  const known = KEYS.get(kind) ?? [];
  const among = (json: unknown, ours: readonly string[], ...within: string[]): NearMiss[] =>
    Object.keys(isJsonObject(json) ? json : {})
      .filter((key) => !ours.includes(key))
      .flatMap((key) =>
        ours.filter((each) => isNear(key, each)).map((meant) => ({ path: [...within, key], meant })),
      );
  const graphql = known.includes('graphql') && isJsonObject(metadata) ? metadata.graphql : undefined;
  return [
    // Every other kind of definition refuses the keywords that it does not know.
    ...among(kind === '@context' && definition, ['@metadata']).filter(({ path }) => path[0].startsWith('@')),
    ...among(metadata, known, '@metadata'),
    ...among(graphql, ['plural'], '@metadata', 'graphql'),
  ];
}

export function checkMetadataKeys(definition: JsonObject): void {
  const [miss] = nearMissesIn(definition);
  if (miss)
    throw badInput(
      `${quote(miss.path.at(-1))} would have no effect. Did you mean ${quote(miss.meant)}? If the key is your own, give it a name less like that.`,
    );
}

/** Only a schema that is being imported is held to this, since a stored one must open as it is. */
export function checkOrdered({ '@type': kind, '@id': id, '@metadata': metadata }: JsonObject): void {
  const { ordered = false } = kind === 'Enum' && isJsonObject(metadata) ? metadata : {};
  if (typeof ordered === 'boolean') return;
  const message = `"ordered" is ${quote(ordered)}, but must be true or false.`;
  throw refusal([{ code: 'INVALID_SCHEMA', id: String(id), field: '@metadata', message }]);
}

/** Case and punctuation aside, a near miss has one wrong letter or one exchange of letters, or two wrong letters in a long key. */
function isNear(key: string, ours: string): boolean {
  const [given, meant] = [key, ours].map((text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, ''));
  if (Math.abs(given.length - meant.length) > 2) return false;
  const hasSameLetters = [...given].sort().join() === [...meant].sort().join();
  return editDistance(given, meant) <= (hasSameLetters || meant.length > 8 ? 2 : 1);
}
