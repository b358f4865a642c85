import { Doc, Ref } from '../../graph/format/document.js';
import { refuseEntities } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { byTermKey, objectOf, RDF_TYPE, type Triple } from '../../graph/triples/triples.js';
import { type ClassType, type Property, valuesIn } from '../../model/types.js';
import { node, type RdfTerm, type Term, termKey } from '../../values/term.js';
import { Memo } from '../search/memo.js';

const DOCUMENTS_KEPT = 50_000;

const readers = new WeakMap<Snapshot, Subjects>();

/** The values of a property that holds many, once each. */
interface Collection {
  readonly terms: readonly RdfTerm[];
  readonly keys: ReadonlyMap<string, RdfTerm>;
}

/**
 * A snapshot's triples by subject. A document with a great many links is decoded once however often a join comes
 * back to it, which is what keeps skewed joins fast. Every `Ref` that it is given must be from the same snapshot.
 */
export class Subjects {
  private readonly documents = new Memo<Doc | undefined>(DOCUMENTS_KEPT);
  private readonly collections = new WeakMap<Doc, Map<string, Collection>>();
  /** The one triple that an index entry gave, where there can be no other for its predicate. */
  private readonly indexed = new WeakMap<Ref, Triple>();
  private readonly properties = new Map<ClassType, Map<string, Property>>();

  private constructor(readonly snapshot: Snapshot) {}

  static of(snapshot: Snapshot): Subjects {
    let reader = readers.get(snapshot);
    if (!reader) readers.set(snapshot, (reader = new Subjects(snapshot)));
    return reader;
  }

  /** Takes note of a triple from a slice, so that its document need not be read for it. */
  learn(triple: Triple): Ref {
    const ref = triple.subject as Ref;
    if (this.propertiesOf(ref.type).get(triple.predicate)?.many === false) this.indexed.set(ref, triple);
    return ref;
  }

  /** Whether the term says what its objects are for a predicate, or for all of them, with no read. */
  knows(term: Term, predicate?: string): term is Ref {
    if (term instanceof Doc) return true;
    if (!(term instanceof Ref) || predicate === undefined) return false;
    return !this.propertiesOf(term.type).has(predicate) || this.indexed.get(term)?.predicate === predicate;
  }

  /** For each term, an equal one that `knows` the predicate, or undefined if it is no document. One batch. */
  async resolve(terms: readonly Term[], predicate?: string): Promise<(Ref | undefined)[]> {
    const [refs, ids]: [Ref[], string[]] = [[], []];
    const resolved = terms.map((term) => {
      if (term.kind !== 'node') return undefined;
      const { id } = term;
      if (this.knows(term, predicate)) return term;
      if (this.documents.has(id)) return this.documents.get(id);
      if ((term as Term) instanceof Ref) refs.push(term as Ref);
      else ids.push(id);
      return id;
    });
    if (refs.length + ids.length === 0) return resolved as (Ref | undefined)[];
    const docs = [...(await this.snapshot.load(refs)), ...(await this.snapshot.documents(ids))];
    const fetched = new Map([...refs.map(({ id }) => id), ...ids].map((id, i) => [id, docs[i]]));
    const missing = ids.filter((id) => !fetched.get(id));
    if (missing.length > 0) await refuseEntities(this.snapshot, missing);
    for (const [id, doc] of fetched) this.documents.set(id, doc);
    return resolved.map((found) => (typeof found === 'string' ? fetched.get(found) : found));
  }

  predicates({ type }: Ref): string[] {
    return [RDF_TYPE, ...this.propertiesOf(type).keys()];
  }

  /** The subject must know the predicate. */
  objects(subject: Ref, predicate: string): readonly RdfTerm[] {
    const { schema } = this.snapshot;
    if (predicate === RDF_TYPE) return [node(schema.context.nodeId(subject.type.name))];
    const property = this.propertiesOf(subject.type).get(predicate);
    if (!property) return [];
    if (!(subject instanceof Doc)) return [this.indexed.get(subject)!.object];
    if (property.many) return this.collection(subject, property).terms;
    return valuesIn(subject.values[property.slot]).map((value) => objectOf(schema, property, value));
  }

  /** Whether one of the objects has this `termKey`. */
  has(subject: Ref, predicate: string, key: string): boolean {
    const property = this.propertiesOf(subject.type).get(predicate);
    return property?.many
      ? this.collection(subject as Doc, property).keys.has(key)
      : this.objects(subject, predicate).some((object) => termKey(object) === key);
  }

  private collection(doc: Doc, property: Property): Collection {
    if (!this.collections.has(doc)) this.collections.set(doc, new Map());
    const ofDoc = this.collections.get(doc)!;
    if (!ofDoc.has(property.name)) {
      const { schema } = this.snapshot;
      const objects = valuesIn(doc.values[property.slot]).map((value) => objectOf(schema, property, value));
      const keys = byTermKey(objects);
      ofDoc.set(property.name, { keys, terms: [...keys.values()] });
    }
    return ofDoc.get(property.name)!;
  }

  /** A class's properties, by the ids of their nodes. */
  private propertiesOf(type: ClassType): Map<string, Property> {
    let properties = this.properties.get(type);
    if (!properties) {
      const { context } = this.snapshot.schema;
      properties = new Map([...type.properties.values()].map((each) => [context.nodeId(each.name), each]));
      this.properties.set(type, properties);
    }
    return properties;
  }
}
