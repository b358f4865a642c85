import { MeanwhileError } from '../../errors.js';
import { sha256 } from '../../model/ids.js';
import type { Zone } from '../../time/zone.js';
import { inBatches } from '../input/batches.js';
import { damaged, fileError } from '../input/file-error.js';
import { skipped } from '../input/members.js';
import type { JsonRecord, JsonRecords } from '../json/object-file.js';
import type { Reading } from '../reading.js';
import type { Input } from '../types.js';
import { type Component, readCalendar } from './components.js';
import { eventJson, uidOf, unreadIn } from './event-json.js';
import { type Occurrence, occurrenceOf, occurrencesOf } from './occurrences.js';
import { Recurrences } from './recurrence.js';
import { Zones } from './zones.js';

const BATCH_SIZE = 256 * 1024;

/**
 * A calendar, with a record for each occurrence of each event. `known` holds the events of the import's earlier
 * files, and an occurrence that is among them is left out. `zone` is the store's.
 */
export async function openCalendar(
  input: Input,
  known: Set<string>,
  zone: Zone,
  reading: Reading,
): Promise<JsonRecords> {
  const { name } = input;
  const { options, note, advance } = reading;
  const { components, floatingZone } = await readCalendar(input, reading);
  const zones = new Zones(components, floatingZone);
  const recurrences = new Recurrences(new Date().getUTCFullYear(), zone);
  const series = new Set<string>();
  const kept: [id: string, series: string | undefined, Occurrence][] = [];
  let repeats = 0;
  for (const { uid, isWhole, isShared, occurrences } of eventsIn(name, components, zones, recurrences)) {
    if (isWhole) series.add(uid);
    const ids = new Set<string>();
    for (const occurrence of occurrences) {
      const { event, start, end, originalStart } = occurrence;
      const time = originalStart ?? (isShared ? start : undefined);
      const id = time ? `${uid}_${time.iso.replace(/[-:]/g, '')}` : uid;
      const content = sha256(
        JSON.stringify([id, start.iso, end.iso, event.text('summary'), event.text('location')]),
      );
      if (known.has(content)) repeats++;
      // Different events that share both their UID and their start are told apart by what they say.
      else
        kept.push([isShared && ids.has(id) ? `${id}_${content.slice(0, 8)}` : id, time && uid, occurrence]);
      known.add(content);
      ids.add(id);
    }
    await advance(name, 0);
  }

  const unread = unreadIn(components);
  if (unread.length > 0) note(`${name}: These parts were not imported: ${unread.join(', ')}.`);
  if (recurrences.horizon < Infinity)
    note(`${name}: Events that go on recurring were imported to the end of ${recurrences.horizon}.`);
  if (repeats > 0) note(`${name}: ${repeats} of its events had been read already, and were left out.`);
  if (kept.some(([, , { start }]) => !start.clock))
    note(`${name}: All-day events, and times with no zone, are placed in the store's zone.`);
  if (kept.length + repeats === 0) note(skipped(name, 'It has no events'));

  function* eachRecord(): Generator<JsonRecord> {
    for (const [id, uid, occurrence] of kept) {
      const json = eventJson(id, uid, occurrence);
      if (options.className === undefined) json['@type'] = 'Event';
      yield { line: occurrence.event.line, text: JSON.stringify(json), json };
    }
  }
  async function* records(): AsyncGenerator<JsonRecord[]> {
    yield* inBatches(eachRecord(), ({ text }) => text.length, BATCH_SIZE);
  }
  return { format: 'objects', name, series, records };
}

interface Event {
  readonly uid: string;
  /** False where the file has only changes to some occurrences of a series. */
  readonly isWhole: boolean;
  /** Whether several events have this UID, which some programs write by mistake. */
  readonly isShared: boolean;
  readonly occurrences: readonly Occurrence[];
}

function* eventsIn(
  file: string,
  components: readonly Component[],
  zones: Zones,
  recurrences: Recurrences,
): Generator<Event> {
  const within = <T>({ line }: Component, read: () => T): T => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw damaged(file, 'The event is not valid', error, line);
      throw fileError(file, line, error.message, error.code === 'LIMIT_EXCEEDED' ? error.code : undefined);
    }
  };
  const byUid = new Map<string, Occurrence[]>();
  for (const event of components.filter(({ name }) => name === 'vevent')) {
    const uid = uidOf(event);
    (byUid.get(uid) ?? byUid.set(uid, []).get(uid)!).push(within(event, () => occurrenceOf(event, zones)));
  }
  const revision = ({ event }: Occurrence): number => Number(event.text('sequence')) || 0;
  for (const [uid, events] of byUid) {
    events.sort((a, b) => revision(a) - revision(b));
    const changes = events.filter(({ originalStart }) => originalStart);
    const wholes = events.filter(({ originalStart }) => !originalStart);
    // A later revision replaces an earlier one.
    const latest = wholes.filter((each) => revision(each) === revision(wholes.at(-1)!));
    const occurrences =
      latest.length === 0
        ? [...new Map(changes.map((change) => [change.originalStart!.iso, change])).values()]
        : latest.flatMap((each) =>
            within(each.event, () => occurrencesOf(each, changes, zones, recurrences)),
          );
    yield { uid, isWhole: latest.length > 0, isShared: latest.length > 1, occurrences };
  }
}
