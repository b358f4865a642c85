import { randomInt } from 'node:crypto';
import { LosslessNumber } from 'lossless-json';
import { Subjects } from '../../engine/joins/subjects.js';
import { isSame } from '../../engine/joins/table.js';
import type { Doc } from '../../graph/format/document.js';
import { checkId, keySuffix } from '../../model/ids.js';
import type { Schema } from '../../model/schema.js';
import type { Property, Slot } from '../../model/types.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { node, type Term } from '../../values/term.js';
import { derive, relate } from '../derive.js';
import { stageOf } from '../goals.js';
import type { Compiler } from '../clause.js';
import { demand, extend } from '../template.js';
import { dictionary, enumValueOf, itemsOf, NULL, textOf } from '../terms.js';

function idFrom({ context }: Schema, base: Term, suffix: string): Term {
  return node(checkId(context.compact(textOf(base) + suffix)));
}

/** A term as a document's key field would hold it. */
function slotOf(schema: Schema, term: Term): Slot {
  if (term.kind === 'list') return term.items.map((item) => slotOf(schema, item));
  if (term.kind === 'node') return enumValueOf(schema, term.id)?.value ?? term.id;
  return isSame(term, NULL) ? null : term.value;
}

const key =
  (kind: 'Lexical' | 'Hash'): Compiler =>
  (clause) =>
    derive(clause, ['base', 'key_list'], 'uri', (base, fields) => {
      const slots = itemsOf(fields).map((term) => slotOf(clause.schema, term));
      return idFrom(clause.schema, base, keySuffix(kind, slots));
    });

const SUFFIX_CHARACTERS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** The suffix has the same length as TerminusDB's, which holds 95 random bits. */
const randomSuffix = (): string =>
  Array.from({ length: 16 }, () => SUFFIX_CHARACTERS[randomInt(SUFFIX_CHARACTERS.length)]).join('');

/** A document's JSON has its integers and decimals as strings. In a query they are numbers. */
function withNumbers(schema: Schema, json: JsonObject): JsonObject {
  const { properties } = schema.classNamed(String(json['@type']));
  const convert = (value: unknown, property: Property | undefined): unknown => {
    if (Array.isArray(value)) return value.map((item) => convert(item, property));
    if (property?.target && isJsonObject(value)) return withNumbers(schema, value);
    return property?.datatype.family === 'number' && typeof value === 'string'
      ? new LosslessNumber(value)
      : value;
  };
  return Object.fromEntries(
    Object.entries(json).map(([name, value]) => [name, convert(value, properties.get(name))]),
  );
}

export const DOCUMENTS: Record<string, Compiler> = {
  ReadDocument(clause) {
    const { snapshot } = clause;
    const rows = async (ids: Term[]): Promise<Term[][]> => {
      const docs = (await Subjects.of(snapshot).resolve(ids)).filter((doc) => doc !== undefined) as Doc[];
      return (await snapshot.json(docs)).map((json) => [dictionary(withNumbers(snapshot.schema, json))]);
    };
    return relate(clause, [
      { inputs: [clause.at('identifier').id()], outputs: [clause.at('document').value()], rows },
    ]);
  },

  LexicalKey: key('Lexical'),
  HashKey: key('Hash'),

  /** A stage, so that each solution of the clauses before it gets a key of its own. */
  RandomKey(clause) {
    const [base, uri] = [clause.at('base').value(), clause.at('uri').value()];
    return stageOf(clause, [], async function* (binding) {
      yield extend(binding, [uri], [idFrom(clause.schema, demand(base, binding), randomSuffix())]);
    });
  },
};
