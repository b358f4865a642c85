/**
 * The input of a subdocument has no id. So when a caller writes a whole list or set of them, this works out which stored
 * subdocument each input stands for. It uses only what the caller can see, so that its refusal reveals nothing.
 */
import { badInput, quote } from '../../errors.js';
import type { Role } from '../../model/access/role.js';
import { itemKey } from '../../model/patch.js';
import type { Schema } from '../../model/schema.js';
import { type ClassType, type Property, takesDefault } from '../../model/types.js';
import type { JsonObject } from '../../values/json.js';
import { unlessRefused } from '../../values/unless-refused.js';

/** What a caller can see of some stored documents. */
export interface Visibility {
  readonly schema: Schema;
  readonly role: Role;
  /** The ids of the hidden documents that they link to. */
  readonly hidden: ReadonlySet<unknown>;
}

export const isShown = (role: Role, type: ClassType, { name }: Property): boolean =>
  role.schema.classes.get(type.name)?.properties.has(name) === true;

const classOf = ({ schema }: Visibility, json: JsonObject): ClassType =>
  schema.classNamed(String(json['@type']));

const keyOf = ({ key }: ClassType): readonly Property[] | undefined =>
  'fields' in key ? key.fields : undefined;

/**
 * For each input, the stored subdocument that it stands for, if there is one. That is one which looks the same, or else
 * one with the same key, or else the one that it has replaced. If that is unclear and links could be lost, it throws.
 */
export function pairSubdocuments(
  visibility: Visibility,
  property: Property,
  given: readonly JsonObject[],
  held: readonly JsonObject[],
): (JsonObject | undefined)[] {
  const pairs = given.map((): JsonObject | undefined => undefined);
  if (!held.some((json) => mayHideLinks(visibility, json))) return pairs;
  const [inputs, stored] = [new Set(given.keys()), new Set(held.keys())];
  const pair = (input: number, old: number): void => {
    pairs[input] = held[old];
    inputs.delete(input);
    stored.delete(old);
  };
  // An input that names a hidden document must not match the subdocument that links to it.
  const literally = { ...visibility, hidden: new Set() };
  for (const fieldsOf of [(type: ClassType) => [...type.properties.values()], keyOf]) {
    const looksOf = (from: Visibility, json: JsonObject): string | undefined => {
      const fields = fieldsOf(classOf(visibility, json));
      return fields && unlessRefused(() => appearance(from, json, fields))[0];
    };
    const olds = held.map((json, i) => (stored.has(i) ? looksOf(visibility, json) : undefined));
    const news = given.map((json, i) => (inputs.has(i) ? looksOf(literally, json) : undefined));
    for (const i of inputs) if (news[i] !== undefined && news[i] === olds[i]) pair(i, i);
    const waiting = new Map([...stored].map((i) => [olds[i], [] as number[]]));
    for (const i of [...stored].toReversed()) waiting.get(olds[i])!.push(i);
    for (const i of inputs) {
      const old = news[i] === undefined ? undefined : waiting.get(news[i])?.pop();
      if (old !== undefined) pair(i, old);
    }
  }

  // A subdocument with another key is another subdocument.
  const added = [...inputs].filter((i) => !keyOf(classOf(visibility, given[i])));
  const gone = [...stored].filter((i) => !keyOf(classOf(visibility, held[i])));
  const isList = property.container === 'list';
  const areEdits = isList ? added.join() === gone.join() : added.length === 1 && gone.length === 1;
  if (areEdits) for (const [n, input] of added.entries()) pair(input, gone[n]);
  else if (added.length > 0 && gone.some((i) => mayHideLinks(visibility, held[i])))
    throw badInput(
      `The subdocuments in ${quote(property.name)} may link to documents that you cannot see, and this write does not ` +
        'show which of them it changes and which it removes. ' +
        (isList
          ? 'Change them in their places in one write, and add, remove or move them in another.'
          : 'Change one at a time, or use the fields of the patch that add to the set and remove from it.'),
    );
  return pairs;
}

/** Text that is the same for two subdocuments if the caller sees the same values in some of their properties. */
function appearance(visibility: Visibility, json: JsonObject, fields?: readonly Property[]): string {
  const type = classOf(visibility, json);
  const shown = [...(fields ?? type.properties.values())].filter((each) =>
    isShown(visibility.role, type, each),
  );
  const values = shown.map((property) => {
    const describe = (item: unknown): unknown => {
      if (Array.isArray(item)) return item.map(describe);
      if (item === null || item === undefined || (property.target && visibility.hidden.has(item)))
        return null;
      return property.target?.subdocument
        ? appearance(visibility, item as JsonObject)
        : itemKey(visibility.schema, property, item);
    };
    const value = Object.hasOwn(json, property.name) ? json[property.name] : undefined;
    const described = describe(takesDefault(property, value) ? property.default : value);
    if (property.container !== 'list' && property.container !== 'set') return described;
    const items = [described].flat().filter((item) => item !== null);
    return property.container === 'set' ? [...new Set(items)].sort() : items;
  });
  return JSON.stringify([type.name, values]);
}

/** Whether, for all that the caller can tell, a stored subdocument may link to a hidden document. */
function mayHideLinks(visibility: Visibility, json: JsonObject): boolean {
  const type = classOf(visibility, json);
  return [...type.properties.values()].some((property) => {
    if (!isShown(visibility.role, type, property)) return true;
    const value = Object.hasOwn(json, property.name) ? json[property.name] : null;
    if (property.target?.subdocument)
      return [value]
        .flat(Infinity)
        .some((item) => item !== null && mayHideLinks(visibility, item as JsonObject));
    return (
      visibility.role.isGuarded(property) && (property.many || value === null || visibility.hidden.has(value))
    );
  });
}
