import { collect } from '../../../src/graph/read/streams.js';
import { scanSlice } from '../../../src/graph/slices/slice.js';
import { changeMany } from '../../../src/graph/write/change-many.js';
import { parseDocument } from '../../../src/model/parse-document.js';
import { parseSchema } from '../../../src/model/parse-schema.js';
import { regionOf } from '../../../src/time/allen.js';
import { DISTANT_FUTURE, DISTANT_PAST, fromEpochNanos } from '../../../src/time/instant.js';
import { intersectRegions, PLACED } from '../../../src/time/region.js';
import { schemaOf, SWITCHES, targetsOf } from './model.js';

/** Lengths from milliseconds to years, so that intervals fall in many tiers. */
const TIMES = [
  '2020-01-01T00:00:00Z',
  '2024-12-31T15:00:00Z',
  '2025-01-01T00:00:00Z',
  '2025-01-01T00:00:00.005Z',
  '2025-01-01T00:01:00Z',
  '2025-01-02T00:00:00Z',
  '2025-06-01T00:00:00Z',
];
/** The last two share more than an index key holds. */
const TEXTS = ['', 'a', 'b\0', 'é😀', `${'x'.repeat(300)}1`, `${'x'.repeat(300)}2`];
/** Classes share ids, so that a document can change its class. */
const IDS = {
  Event: ['e/0', 'e/1', 'e/2', 'e/3', 'any/é'],
  Holiday: ['h/0', 'any/é'],
  Phase: ['p/0', 'p/1', 'p/2', 'any/é'],
  Task: ['t/0', 't/1', 't/2', 'any/é'],
  Person: ['a/0', 'a/1', 'a/2'],
  Robot: ['a/0', 'a/1', 'a/2'],
};

/** Makes transactions from a stream of random numbers. Most suit the model that they are for, and some do not. */
export class RandomWrites {
  constructor(private readonly numbers) {}

  below = (limit) => this.numbers.next().value % limit;
  chance = (percent) => this.below(100) < percent;
  pick = (items) => items[this.below(items.length)];
  maybe = (items) => (this.chance(75) ? this.pick(items) : undefined);
  some = (most, make) => Array.from({ length: this.below(most + 1) }, (_, i) => make(i));

  transaction(model) {
    const changed = !model.switches || this.chance(25);
    const flip = (name) => this.chance(model.switches ? 25 : 50) !== Boolean(model.switches?.[name]);
    const switches = changed
      ? Object.fromEntries(SWITCHES.map((name) => [name, flip(name)]))
      : model.switches;
    const bulk = this.chance(40);
    const seen = new Map(model.documents);
    const operations = this.some(5, () => {
      const operation = this.operation(switches, seen, bulk);
      for (const doc of operation.docs ?? []) seen.set(doc['@id'], doc);
      seen.delete(operation.id);
      return operation;
    });
    const options = bulk ? { bulk, spillAt: 1 + this.below(30) } : {};
    return { switches: changed ? switches : undefined, operations, options };
  }

  /** A transaction that writes a long task, and then updates and deletes parts of what it and earlier commits wrote. */
  withPortions(model) {
    const { switches, operations, options } = this.transaction(model);
    const task = {
      ...this.document(switches ?? model.switches, model.documents, 'Task'),
      start: TIMES[0],
      end: TIMES.at(-1),
    };
    const earlier = [...(this.chance(30) ? operations : []), { kind: 'replace', docs: [task] }];
    const portions = [this.portion(true), this.portion(false)];
    if (this.chance(50)) portions.reverse();
    return { switches, options, operations: [...earlier, ...portions] };
  }

  /** Updates or deletes every task or every event for a part of time. Performing it fills `newIds`. */
  private portion(isUpdate) {
    const first = this.below(TIMES.length - 1);
    const ends = [TIMES[first], this.pick(TIMES.slice(first + 1))];
    const [from, to] = this.pick([ends, ends, [ends[0], undefined], [undefined, ends[1]]]);
    const type = this.chance(85) ? 'Task' : 'Event';
    const patch = type === 'Task' ? { tags: [this.pick(TEXTS)], owner: null } : { rank: this.pick([1, 2]) };
    return { kind: 'portion', change: { type, from, to, patch: isUpdate ? patch : undefined, newIds: [] } };
  }

  private operation(switches, seen, bulk) {
    const roll = this.below(100);
    if (roll < 10) return { kind: 'read' };
    if (roll < 15 && !bulk) return { kind: 'note', text: this.maybe(TEXTS) };
    if (roll < 35) return { kind: 'delete', id: this.pick([...seen.keys(), 'e/0']) };
    return {
      kind: roll < 40 ? 'create' : 'replace',
      docs: this.some(3, () => this.document(switches, seen)),
    };
  }

  private document(switches, seen, wanted?) {
    const { pick, maybe } = this;
    const type = wanted ?? pick(Object.keys(IDS).filter((name) => name !== 'Robot' || switches.robots));
    const id = pick(IDS[type]);
    const link = (name) => {
      const types = targetsOf(switches)[name];
      const existing = [...seen.values()].filter((doc) => types.includes(doc['@type']));
      if (this.chance(55)) return undefined;
      return this.chance(8) ? pick(IDS[types[0]]) : pick(existing)?.['@id'];
    };
    const name = () => (switches.named ? pick(TEXTS) : maybe(TEXTS));
    const step = (i) => {
      const stepId = `${id}/steps/Step/${i}`;
      const note = switches.notes && this.chance(20) ? 'n' : undefined;
      const detail = { '@id': `${stepId}/detail/Detail/0`, '@type': 'Detail', size: this.below(2), note };
      return { '@id': stepId, '@type': 'Step', from: link('from'), to: link('to'), detail: maybe([detail]) };
    };
    const task = () => {
      const [start, end] = [this.below(TIMES.length), this.below(TIMES.length)].sort().map((i) => TIMES[i]);
      const tags = TEXTS.filter(() => this.chance(30)).sort();
      return {
        start: maybe([start]),
        end: maybe([end]),
        owner: link('owner'),
        tags,
        steps: this.some(2, step),
      };
    };
    const fields = {
      Event: () => ({
        at: maybe(TIMES),
        alt: maybe(TIMES),
        rank: maybe([1, 2, -3, switches.rankIsInt ? 0 : 0.5]),
      }),
      Holiday: () => ({ day: pick(['2025-01-01', '2025-01-02']) }),
      Phase: () => ({
        from: link('from'),
        to: link('to'),
        color: maybe(['red', switches.blue ? 'blue' : 'green']),
      }),
      Task: task,
      Person: () => ({ name: name(), mentor: link('mentor') }),
      Robot: () => ({ name: name(), twin: link('twin') }),
    }[type]();
    const withoutEmpty = (_, value) => (Array.isArray(value) && value.length === 0 ? undefined : value);
    return JSON.parse(JSON.stringify({ '@id': id, '@type': type, ...fields }, withoutEmpty));
  }
}

async function performPortion(transaction, { type, from, to, patch, newIds }) {
  const instant = (text) => fromEpochNanos(BigInt(Date.parse(text)) * 1_000_000n);
  const portion = { start: from ? instant(from) : DISTANT_PAST, end: to ? instant(to) : DISTANT_FUTURE };
  const snapshot = await transaction.read();
  const layouts = snapshot.catalog.layouts.filter((layout) => layout.type.name === type);
  const region = intersectRegions(PLACED, regionOf('intersects', portion));
  const refs = await collect(scanSlice(snapshot, { layouts, region }, { wanted: 2 }));
  refs.sort((a, b) => (a.id < b.id ? -1 : 1));
  await changeMany(transaction, refs, { patch, portion }, (drafts) => {
    newIds.push(...drafts.flatMap(({ records }) => records.map(({ id }) => id)));
    return transaction.put(drafts, 'create');
  });
}

/** `last` runs at the end of the transaction, and may throw. */
export function perform(graph, { switches, operations, options }, last = () => undefined) {
  return graph.write(options, async (transaction) => {
    if (switches) transaction.setSchema(parseSchema(schemaOf(switches)));
    for (const { kind, docs, id, text, change } of operations) {
      if (kind === 'read') await transaction.read();
      else if (kind === 'portion') await performPortion(transaction, change);
      else if (kind === 'delete') await transaction.delete([id]);
      else if (kind === 'note') await transaction.setNote('note', text ?? null);
      else
        await transaction.put(
          docs.map((doc) => parseDocument(transaction.schema, doc)),
          kind,
        );
    }
    await last();
  });
}
