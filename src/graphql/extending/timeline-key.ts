/**
 * Each subgraph gives `Timeline` a field for each of its own classes in time, so a router must be able to carry one
 * timeline from store to store. Its key says what is asked, and in which view. It grants nothing: to fetch it is the
 * same as to give `span` those arguments.
 */
import { badInput, quote } from '../../errors.js';
import { RELATIONS } from '../../time/allen.js';
import { formatEndpoint, type Span } from '../../time/span.js';
import type { Scope } from '../execution/scope.js';
import { readEndpoint } from '../ids/versioned-ids.js';
import { timelineOf, type TimelineSource } from '../time/time-span.js';

export const TIMELINE_KEY = '_key';

const printSpan = ({ start, end }: Span): string[] => [formatEndpoint(start), formatEndpoint(end)];

export async function timelineKey({ relation, span, scope }: TimelineSource): Promise<string> {
  const { view } = scope;
  return JSON.stringify({
    relation,
    span: printSpan(span),
    valid: view.valid && printSpan(view.valid),
    timeZone: view.chosenZone?.name,
    // A commit's number means nothing to another store, but its time does.
    time: scope.isPinned ? (await view.record()).time : undefined,
  });
}

export async function findTimeline(parent: Scope, key: unknown): Promise<TimelineSource> {
  const { relation, span, valid, timeZone, time } = readKey(key);
  const scope = await parent.inZone(timeZone).at(time === undefined ? undefined : { time });
  return timelineOf({ span, scope: scope.within(scope.view.during(valid)) }, relation);
}

type Key = Pick<TimelineSource, 'relation' | 'span'> & { valid?: Span; timeZone?: string; time?: string };

function readKey(key: unknown): Key {
  const readSpan = ([start, end]: string[]): Span => ({ start: readEndpoint(start), end: readEndpoint(end) });
  try {
    const { relation, span, valid, timeZone, time } = JSON.parse(String(key));
    const view = {
      valid: valid ? readSpan(valid) : undefined,
      timeZone,
      time: time ? String(time) : undefined,
    };
    if (RELATIONS.includes(relation)) return { relation, span: readSpan(span), ...view };
  } catch {
    // Whatever is wrong with it, the message is the same.
  }
  throw badInput(`${quote(key)} is not the key of a Timeline.`);
}
