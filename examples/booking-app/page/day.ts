// Days and hours, in the browser's time zone.
export const OPENS = 8;
export const CLOSES = 18;
const HALF_HOUR = 1_800_000;

export interface Period {
  readonly start: number;
  readonly end: number;
}

/** The opening hours of the day that a time is in, or of a day that many `days` later. */
export const openingHours = (time: number, days = 0): Period => ({
  start: new Date(time).setHours(days * 24 + OPENS, 0, 0, 0),
  end: new Date(time).setHours(days * 24 + CLOSES, 0, 0, 0),
});

/** The part of a day that can still be booked, from the next half hour. */
export function bookablePart({ start, end }: Period): Period {
  const next = start + Math.ceil((Date.now() - start) / HALF_HOUR) * HALF_HOUR;
  return { start: Math.min(Math.max(start, next), end), end };
}

/** Today, or tomorrow if nothing is left of today. */
export function firstBookableDay(): Period {
  const { start, end } = bookablePart(openingHours(Date.now()));
  return openingHours(Date.now(), start < end ? 0 : 1);
}

/** A day as the address has it, such as 2025-01-31. Swedish dates have that form. */
export const writeDay = (day: Period): string => new Date(day.start).toLocaleDateString('sv');

export function readDay(text: string | null): Period | undefined {
  const day = openingHours(Date.parse(`${text}T12:00`));
  return !Number.isNaN(day.start) && writeDay(day) === text ? day : undefined;
}

export const clock = (time: string | number): string =>
  new Date(time).toLocaleTimeString('en-GB', { hour: '2-digit', minute: '2-digit' });

export const hours = (from: string, to: string): string => `${clock(from)}–${clock(to)}`;

/** The instant at which a day's clock shows a time such as 09:30. */
export function onDay(day: Period, time: string): number {
  const [hour, minute] = time.split(':').map(Number);
  return new Date(day.start).setHours(hour, minute);
}
