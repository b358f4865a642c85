import { toInstant } from '../calendar/instants.js';
import type { Range } from '../calendar/range.js';
import { isoDuration, type Step, wholeSteps } from '../calendar/steps.js';
import type { Ask } from './client.js';
import type { Variables } from './operation.js';

export const bucketsField = (on?: string): string =>
  `buckets(every: $every, start: $start, end: $end, timeZone: $zone${on ? `, on: ${on}` : ''})`;

/** Buckets in a zone need their window in the same zone, so that a date is on the same day in both. */
export const zoneArgument = (selection: string): string =>
  selection.includes('$zone') ? ', timeZone: $zone' : '';

/** Subdocuments have no root field, so every class is reached through `Timeline`. */
export const inWindow = (selection: string, input = '$window'): string =>
  `span(input: ${input}${zoneArgument(selection)}) { intersects { ${selection} } }`;

/** Selects fields of `Timeline` for what intersects `$window`. */
export async function askWindow<Connection>(
  ask: Ask,
  selection: string,
  variables: Variables,
): Promise<Record<string, Connection>> {
  type Data = { span: { intersects: Record<string, Connection> } };
  return (await ask<Data>(inWindow(selection), variables)).span.intersects;
}

export const spanInput = ({ start, end }: Range): Variables => ({
  start: toInstant(start),
  end: toInstant(end),
});

/** The window is as wide as the buckets, so that those at its edges are not counted in part. */
export function bucketVariables(range: Range, step: Step, zone: string): Variables {
  const window = spanInput(wholeSteps(range, step, zone));
  return { window, ...window, every: isoDuration(step), zone };
}
