// What a store should hold, worked out naively: a map of JSON documents, and a schema with a few switches.
import { isDeepStrictEqual } from 'node:util';

export const SWITCHES = ['alt', 'rankIsInt', 'blue', 'peopleOnly', 'robots', 'notes', 'named', 'east'];

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const temporal = (placement) => ({ '@metadata': { temporal: placement } });
const between = { ...temporal({ start: 'from', end: 'to' }), from: optional('Event'), to: optional('Event') };
const subdocument = { '@subdocument': [], '@key': { '@type': 'Random' } };

export function schemaOf({ alt, rankIsInt, blue, peopleOnly, robots, notes, named, east }) {
  const classes = {
    Agent: { '@abstract': [], name: named ? 'xsd:string' : optional('xsd:string') },
    Person: { '@inherits': 'Agent', mentor: optional('Person') },
    ...(robots && { Robot: { '@inherits': 'Agent', twin: optional('Robot') } }),
    Event: {
      ...temporal({ at: alt ? 'alt' : 'at' }),
      at: optional('xsd:dateTime'),
      alt: optional('xsd:dateTime'),
      rank: optional(rankIsInt ? 'xsd:int' : 'xsd:double'),
    },
    Holiday: { ...temporal({ at: 'day' }), day: 'xsd:date' },
    Phase: { ...between, color: optional('Color') },
    Task: {
      ...temporal({ start: 'start', end: 'end' }),
      start: optional('xsd:dateTime'),
      end: optional('xsd:dateTime'),
      owner: optional(peopleOnly ? 'Person' : 'Agent'),
      tags: { '@type': 'Set', '@class': 'xsd:string' },
      steps: { '@type': 'List', '@class': 'Step' },
    },
    Step: { ...subdocument, ...between, detail: optional('Detail') },
    Detail: { ...subdocument, size: 'xsd:int', ...(notes && { note: optional('xsd:string') }) },
  };
  return [
    { '@type': '@context', '@metadata': { timeZone: east ? 'Asia/Tokyo' : 'UTC' } },
    { '@type': 'Enum', '@id': 'Color', '@value': ['red', 'green', ...(blue ? ['blue'] : [])] },
    ...Object.entries(classes).map(([id, definition]) => ({ '@type': 'Class', '@id': id, ...definition })),
  ];
}

/** A document, and the subdocuments inside it. */
export function recordsIn(doc) {
  return [doc, ...(doc.steps ?? []).flatMap((step) => (step.detail ? [step, step.detail] : [step]))];
}

/** Whether a record fits the schema, leaving its links aside. */
function fits(record, { rankIsInt, blue, robots, notes, named }) {
  if (record['@type'] === 'Robot' && !robots) return false;
  if (['Person', 'Robot'].includes(record['@type']) && named && record.name === undefined) return false;
  return (blue || record.color !== 'blue') && (notes || !record.note) && !(rankIsInt && record.rank % 1);
}

/** For each link, the classes that it may lead to. */
export function targetsOf({ peopleOnly }) {
  const owner = peopleOnly ? ['Person'] : ['Person', 'Robot'];
  return { from: ['Event'], to: ['Event'], mentor: ['Person'], twin: ['Robot'], owner };
}

const withoutNulls = (doc) => Object.fromEntries(Object.entries(doc).filter(([, value]) => value !== null));

/** What remains of a task or an event, in time order, when its part in a portion is patched or, with no patch, deleted. */
function partsOf(doc, [start, end], { from, to, patch }) {
  const patched = patch && withoutNulls({ ...doc, ...patch });
  if (isDeepStrictEqual(patched, doc)) return [doc];
  const [cutsStart, cutsEnd] = [from && start < Date.parse(from), to && Date.parse(to) < end];
  return [
    cutsStart && { ...doc, end: from },
    patch && { ...patched, ...(cutsStart && { start: from }), ...(cutsEnd && { end: to }) },
    cutsEnd && { ...doc, start: to },
  ].filter(Boolean);
}

/** The store makes up the ids of new parts and of their subdocuments, so the model takes them from `newIds`. */
function changePortion(model, change) {
  const [from, to] = [Date.parse(change.from) || -Infinity, Date.parse(change.to) || Infinity];
  const newIds = [...change.newIds];
  for (const id of [...model.documents.keys()].sort()) {
    const doc = model.documents.get(id);
    const span = doc['@type'] === change.type && model.spanOf(doc);
    const intersects = span && span[0] < to && (from < span[1] || from === span[0]);
    if (!intersects) continue;
    const [earliest, ...others] = partsOf(doc, span, change).map((part) => structuredClone(part));
    if (earliest) model.documents.set(id, earliest);
    else model.documents.delete(id);
    for (const part of others) {
      for (const record of recordsIn(part)) record['@id'] = newIds.shift();
      model.documents.set(part['@id'], part);
    }
  }
}

export class Model {
  constructor(
    readonly switches = undefined,
    readonly documents = new Map(),
    readonly note = undefined,
  ) {}

  get records() {
    return [...this.documents.values()].flatMap(recordsIn);
  }

  /** In milliseconds, or undefined for a record that has no place in time. */
  spanOf(record) {
    const time = (text) => text && Date.parse(text);
    const timeOf = (event) => time(event?.[this.switches.alt ? 'alt' : 'at']);
    const interval = (from, to, read) =>
      from || to ? [from ? read(from) : -Infinity, to ? read(to) : Infinity] : [undefined];
    const midnight = () => time(`${record.day}T00:00:00${this.switches.east ? '+09:00' : 'Z'}`);
    const ends =
      {
        Event: () => [timeOf(record), timeOf(record)],
        Holiday: () => [midnight(), midnight()],
        Task: () => interval(record.start, record.end, time),
      }[record['@type']]?.() ?? interval(record.from, record.to, (id) => timeOf(this.documents.get(id)));
    return ends.includes(undefined) ? undefined : ends;
  }

  /** The model after an erasure that cascades. Every link is optional, so it only loses those links. */
  without(id) {
    const unlinked = (doc) =>
      JSON.parse(JSON.stringify(doc, (_, value) => (value === id ? undefined : value)));
    const kept = [...this.documents].filter(([each]) => each !== id);
    return new Model(this.switches, new Map(kept.map(([each, doc]) => [each, unlinked(doc)])), this.note);
  }

  /** The model after a transaction, or the codes that its refusal may have. */
  after({ switches = this.switches, operations }) {
    const documents = new Map(this.documents);
    let { note } = this;
    const misfit = () => [...documents.values()].flatMap(recordsIn).some((record) => !fits(record, switches));
    for (const { kind, docs = [], id, text, change } of operations) {
      if (['read', 'portion'].includes(kind) && misfit()) return { refused: ['SCHEMA_MISMATCH'] };
      if (kind === 'portion') changePortion(new Model(switches, documents), change);
      if (kind === 'delete' && !documents.delete(id)) return { refused: ['NOT_FOUND'] };
      if (kind === 'note') note = text;
      for (const doc of docs) {
        if (kind === 'create' && documents.has(doc['@id'])) return { refused: ['DUPLICATE_ID'] };
        documents.set(doc['@id'], doc);
      }
    }
    if (misfit()) return { refused: ['SCHEMA_MISMATCH'] };

    const model = new Model(switches, documents, note);
    const dangles = (record) =>
      Object.entries(targetsOf(switches)).some(
        ([link, types]) => record[link] && !types.includes(documents.get(record[link])?.['@type']),
      );
    if (model.records.some(dangles)) return { refused: ['DANGLING_LINK', 'STILL_LINKED'] };
    const spans = model.records.map((record) => model.spanOf(record));
    return spans.some((span) => span && span[0] > span[1]) ? { refused: ['INVALID_DOCUMENT'] } : { model };
  }
}
