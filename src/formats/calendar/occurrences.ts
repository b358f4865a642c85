import { badInput } from '../../errors.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import type { Component } from './components.js';
import { Moment } from './moment.js';
import type { Recurrences } from './recurrence.js';
import type { Zones } from './zones.js';

export interface Occurrence {
  /** The VEVENT that describes the occurrence: that of its series, or one that overrides it. */
  readonly event: Component;
  readonly start: Moment;
  readonly end: Moment;
  /** The start that the series gave the occurrence, which identifies it even after it has been moved. */
  readonly originalStart?: Moment;
}

/** An event's own times. With no end, one on a date lasts that day, and any other is an instant. */
export function occurrenceOf(event: Component, zones: Zones): Occurrence {
  const [dtstart, dtend, original] = ['dtstart', 'dtend', 'recurrence-id'].map((name) => event.first(name));
  const first = dtstart ?? original;
  if (!first) throw badInput('The event has no DTSTART.');
  const start = Moment.of(first, zones);
  const end = dtend ? Moment.of(dtend, zones, dtend[3], start) : start.plus(event.text('duration') ?? 'PT0S');
  const isOneDay = start.isDate && end.seconds === start.seconds;
  return {
    event,
    start,
    end: isOneDay ? start.plus('P1D') : end,
    originalStart: original && Moment.of(original, zones),
  };
}

/** Each occurrence of an event. `changes` override one occurrence each, or with THISANDFUTURE all later ones too. */
export function occurrencesOf(
  series: Occurrence,
  changes: readonly Occurrence[],
  zones: Zones,
  recurrences: Recurrences,
): Occurrence[] {
  const { event, start: first } = series;
  if (!event.first('rrule') && !event.first('rdate') && changes.length === 0) return [series];
  if (event.first('exrule')) throw badInput('EXRULE is obsolete, and is not read. List its dates as EXDATE.');
  const all = new Map<number, Occurrence>();
  const add = (occurrence: Occurrence): unknown => all.set(occurrence.originalStart!.seconds, occurrence);
  /** Programs name an occurrence by a date where its series has a time, and the other way round. */
  const inSeries = (moment: Moment): Moment =>
    moment.isDate || first.isDate ? first.at(dayOf(moment) + first.wall - dayOf(first)) : moment;

  for (const start of [first, ...event.all('rrule').flatMap((rule) => recurrences.startsOf(rule, first))])
    add(moved(series, start, start));
  for (const property of event.all('rdate')) {
    for (const value of property.slice(3)) {
      const [from, to]: (string | undefined)[] = [value].flat().map(String);
      const start = inSeries(Moment.of(property, zones, from, first));
      const end = to && (to.includes('P') ? start.plus(to) : Moment.of(property, zones, to, start));
      add({ ...moved(series, start, start), ...(end && { end }) });
    }
  }
  for (const property of event.all('exdate'))
    for (const value of property.slice(3))
      all.delete(inSeries(Moment.of(property, zones, value, first)).seconds);

  const inOrder = changes
    .map((change) => {
      const original = change.event.first('recurrence-id')!;
      return { ...change, originalStart: inSeries(Moment.of(original, zones, original[3], first)) };
    })
    .sort((a, b) => a.originalStart.seconds - b.originalStart.seconds);
  for (const change of inOrder) {
    const { originalStart: from, start } = change;
    if (change.event.first('recurrence-id')![1].range?.toUpperCase() === 'THISANDFUTURE') {
      const shift = start.clock === from.clock ? start.wall - from.wall : start.seconds - from.seconds;
      for (const [seconds, { originalStart: own }] of all)
        if (seconds > from.seconds) add(moved(change, own!.at(own!.wall + shift), own!));
    }
    add(change);
  }
  return [...all].sort(([a], [b]) => a - b).map(([, occurrence]) => occurrence);
}

const dayOf = ({ wall }: Moment): number => Math.floor(wall / SECONDS_PER_DAY) * SECONDS_PER_DAY;

function moved(
  { event, start: from, end: to }: Occurrence,
  start: Moment,
  originalStart: Moment,
): Occurrence {
  const duration = event.first('dtend') || from.isDate ? undefined : event.text('duration');
  return {
    event,
    start,
    originalStart,
    end: duration ? start.plus(duration) : start.after(to.seconds - from.seconds),
  };
}
