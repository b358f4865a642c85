import { badInput, didYouMean, quote } from '../../errors.js';
import { RDF_TYPE } from '../../graph/triples/triples.js';
import { resolveLink } from '../../model/ids.js';
import { parseValue } from '../../model/parse-document.js';
import type { Schema } from '../../model/schema.js';
import {
  type ClassType,
  type DocumentRecord,
  holdsIds,
  type Property,
  type Slot,
  valuesIn,
} from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { valueToJson } from '../../values/datatypes.js';
import type { RdfTerm } from '../../values/term.js';
import { unlessRefused } from '../../values/unless-refused.js';
import { enumValueOf, isUntyped, notA, textOf } from '../terms.js';
import type { TripleEdit } from './effects.js';

/** One subject after its edits, removals first. Undefined if no triple of it is left. */
export function editRecord(
  schema: Schema,
  id: string,
  old: DocumentRecord | undefined,
  edits: readonly TripleEdit[],
): DocumentRecord | undefined {
  const objects = (kind: TripleEdit['kind'], name: string): RdfTerm[] =>
    edits
      .filter((edit) => edit.kind === kind && schema.context.nameOf(edit.predicate) === name)
      .map(({ object }) => object);
  const left = new Map<string, Slot>();
  for (const property of old?.type.properties.values() ?? []) {
    const slot = without(schema, property, old!.values[property.slot], objects('remove', property.name));
    if (slot !== null) left.set(property.name, slot);
  }
  const added = edits
    .filter(({ kind }) => kind === 'add')
    .map(({ predicate }) => schema.context.nameOf(predicate));
  const needed = [...left.keys(), ...added.filter((name) => name !== RDF_TYPE)];

  const type = classAfter(schema, old?.type, objects('remove', RDF_TYPE), objects('add', RDF_TYPE));
  if (!type) {
    if (needed.length === 0) return undefined;
    throw badInput(
      `It would have ${quote(needed[0])} but no class. Add its rdf:type, or remove all of its triples.`,
    );
  }
  const unknown = needed.find((name) => !type.properties.has(name));
  if (unknown !== undefined) {
    throw badInput(
      `${type.name} has no property ${quote(unknown)}.${didYouMean(unknown, type.properties.keys())}`,
    );
  }
  const values: Slot[] = [];
  for (const property of type.properties.values()) {
    values[property.slot] = withMore(
      schema,
      property,
      left.get(property.name) ?? null,
      objects('add', property.name),
    );
    if (!old && property.default !== undefined)
      values[property.slot] ??= parseValue(schema, property, property.default);
  }
  return { id, type, values };
}

function classAfter(
  schema: Schema,
  old: ClassType | undefined,
  removed: readonly RdfTerm[],
  added: readonly RdfTerm[],
): ClassType | undefined {
  const isKept = old && !removed.some((term) => schema.findClass(textOf(term)) === old);
  const [type, other] = new Set([
    ...(isKept ? [old] : []),
    ...added.map((term) => schema.classNamed(textOf(term))),
  ]);
  if (other) throw badInput(`It cannot be both a ${type.name} and a ${other.name}. Delete the old rdf:type.`);
  return type;
}

/** Untyped text takes the property's type. A typed value must be of the same kind already. */
function valueFor(schema: Schema, property: Property, term: RdfTerm): Value {
  const { datatype, target } = property;
  if (term.kind === 'literal' && !isUntyped(term) && datatype.family !== 'json') {
    const fits =
      term.type.family === datatype.family || (term.type.family === 'date' && datatype.family === 'dateTime');
    if (!fits) throw notA(`a value for ${quote(property.name)}`, term);
  }
  if (holdsIds(property)) return resolveLink(schema, target?.subdocument ? undefined : target, textOf(term));
  const named = property.enum && enumValueOf(schema, textOf(term));
  if (named && named.type === property.enum!.name) return named.value;
  return datatype.parse(term.kind === 'node' ? term.id : valueToJson(term.type, term.value), schema.zone);
}

function without(schema: Schema, property: Property, slot: Slot, terms: readonly RdfTerm[]): Slot {
  if (terms.length === 0) return slot;
  const { key } = property.datatype;
  const gone = new Set(terms.flatMap((term) => unlessRefused(() => key(valueFor(schema, property, term)))));
  // Removing a value from an array leaves the other values at their indexes.
  const prune = (part: Slot): Slot => {
    if (part === null || typeof part !== 'object') return part !== null && gone.has(key(part)) ? null : part;
    return part.map(prune).filter((item) => item !== null || property.container === 'array');
  };
  const pruned = prune(slot);
  return valuesIn(pruned).length === 0 ? null : pruned;
}

function withMore(schema: Schema, property: Property, slot: Slot, terms: readonly RdfTerm[]): Slot {
  const { key } = property.datatype;
  const keys = new Set(terms.length === 0 ? [] : valuesIn(slot).map(key));
  const fresh = terms
    .map((term) => valueFor(schema, property, term))
    .filter((value) => keys.size < keys.add(key(value)).size);
  if (fresh.length === 0) return slot;
  const name = quote(property.name);
  if (property.dimensions > 1)
    throw badInput(`A triple cannot say where in ${name} a value goes. Use UpdateDocument.`);
  if (property.many) return [...((slot ?? []) as Slot[]), ...fresh];
  const [value, other] = [...valuesIn(slot), ...fresh];
  if (other === undefined) return value;
  throw badInput(
    `${name} holds one value, and would have ${quote(value)} and ${quote(other)}. Delete the old triple.`,
  );
}
