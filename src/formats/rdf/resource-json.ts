import { type Term, termToId } from 'n3';
import { badInput, MeanwhileError, type Problem, quote } from '../../errors.js';
import type { Schema } from '../../model/schema.js';
import { type ClassType, holdsIds, type Property } from '../../model/types.js';
import { type JsonObject, MAX_NESTING } from '../../values/json.js';
import type { Note } from '../reading.js';
import { type Item, leavesOf, type Resource, type Resources } from './resources.js';
import { idOfIri, literalInput } from './terms.js';
import { firstInstant, timeIn } from './times.js';
import { HOLE, POSITION } from './vocabulary.js';

/** Makes one document of a resource, and of the lists and subdocuments that it holds. */
export class ResourceJson {
  readonly problems: Problem[] = [];
  /** The subjects that have become parts of it. */
  readonly parts = new Set<string>();

  constructor(
    private readonly resources: Resources,
    private readonly schema: Schema,
    private readonly note: Note,
  ) {}

  object(
    { className, properties, statements }: Resource,
    type: ClassType | undefined,
    depth = 0,
  ): JsonObject {
    const fields = new Map<string, unknown>([['@type', type?.name ?? className]]);
    for (const [name, each] of properties) {
      const property = type?.properties.get(name);
      try {
        const items = each.map(({ object }) => this.resources.itemOf(object, this.parts));
        fields.set(name, property ? this.slot(property, items, depth) : each[0].object.value);
      } catch (error) {
        if (!(error instanceof MeanwhileError || error instanceof SyntaxError)) throw error;
        const { file, line, object } = each.at(-1)!;
        this.problems.push({
          code: 'INVALID_DOCUMENT',
          file,
          line,
          field: name,
          value: object.value,
          message: error.message,
        });
      }
    }
    if (type?.properties.has(POSITION) && !fields.has(POSITION)) fields.set(POSITION, timeIn(statements));
    return Object.fromEntries(fields);
  }

  private slot(property: Property, items: readonly Item[], depth: number): unknown {
    const convert = (item: Item): unknown =>
      'termType' in item ? this.value(property, item, depth) : item.map(convert);
    if (property.container === 'set') return items.flatMap(leavesOf).map(convert);
    if (items.length === 1) return convert(items[0]);
    if (property.many) return items.map(convert);
    throw badInput(
      `It has ${items.length} values, ${quote(items.flatMap(leavesOf).map(({ value }) => value))}, but may have one.`,
    );
  }

  private value(property: Property, term: Term, depth: number): unknown {
    const { target, datatype, enum: choices } = property;
    if (term.termType === 'Literal') {
      if (datatype.family === 'langString') return literalInput(datatype, term.value, term.language || 'und');
      if (term.language)
        this.note(
          `${property.owner}.${property.name} is ${datatype.name}, so its language tags were not kept.`,
        );
      const isDate = datatype.family === 'dateTime' && /^-?\d{4,}-\d\d-\d\d(?!:)/.test(term.value);
      return isDate ? firstInstant(term.value) : literalInput(datatype, term.value, undefined);
    }
    if (term.termType !== 'NamedNode' && term.termType !== 'BlankNode')
      throw badInput('Its value is a triple, which a store cannot hold.');
    if (term.value === HOLE && property.many) return null;
    const iri = termToId(term);
    if (target?.subdocument) return this.subdocument(iri, target, depth + 1);
    const id = idOfIri(this.schema.context, iri);
    if (choices)
      return (
        choices.values.find(
          (value) => this.schema.context.compact(this.schema.enumNodeId(choices, value)) === id,
        ) ?? id
      );
    return holdsIds(property) ? id : iri;
  }

  private subdocument(iri: string, expected: ClassType, depth: number): JsonObject {
    if (depth > MAX_NESTING) throw badInput(`Subdocuments may nest ${MAX_NESTING} levels deep at most.`);
    if (this.parts.has(iri)) throw badInput(`${quote(iri)} is a subdocument, and cannot be held twice.`);
    if (!this.resources.subjects.has(iri))
      throw badInput(`${quote(iri)} is a subdocument, but nothing describes it.`);
    this.parts.add(iri);
    const resource = this.resources.get(iri);
    return this.object(
      resource,
      resource.typed ? this.schema.classes.get(resource.className) : expected,
      depth,
    );
  }
}
