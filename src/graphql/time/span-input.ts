import { readInstant } from '../../engine/clock.js';
import type { View } from '../../engine/view.js';
import { badInput, quote } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import { isPlacedByDates } from '../../graph/format/end-sources.js';
import { DISTANT_FUTURE, DISTANT_PAST } from '../../time/instant.js';
import { checkRoundedWindow } from '../../time/relative.js';
import { isPlaced, point, type Span } from '../../time/span.js';
import { noSuchDocument } from '../documents/bare-keys.js';
import type { Operands } from '../execution/scope.js';
import { plainId } from '../ids/versioned-ids.js';
import { scalar } from '../schema/scalars.js';
import type { Input, Types } from '../schema/types.js';
import { type GivenSpan, isBareDate, isLocalTime } from './zone-conflicts.js';

export type SpanInput = Partial<
  Readonly<Record<'start' | 'end' | 'at' | 'of' | 'startOf' | 'endOf', string | null>>
>;

/** The fields of a span's input that take the span from a document. */
export const DOCUMENT_OPERANDS: readonly string[] = ['of', 'startOf', 'endOf'];

export const ALL_TIME: Span = { start: DISTANT_PAST, end: DISTANT_FUTURE };

export function spanInput(types: Types): Input<SpanInput> {
  const type = scalar(types, 'DateTime');
  return types.input(
    'TimeSpanInput',
    'A window or an instant. Give `start` and/or `end`, or exactly one of the others.',
    (t) => ({
      start: t.field({
        type,
        description: 'The first instant of the window. Null or omitted is the distant past.',
      }),
      end: t.field({
        type,
        description: 'The first instant after the window. Null or omitted is the distant future.',
      }),
      at: t.field({ type, description: 'One instant.' }),
      of: t.id({ description: "This document's span." }),
      startOf: t.id({ description: 'The instant at which this document starts.' }),
      endOf: t.id({ description: 'The instant at which this document ends.' }),
    }),
  );
}

/** Undefined for a document that has no place in time, to which nothing stands in any relation. */
export async function readSpan(
  input: SpanInput,
  field: string,
  { scope, seen }: Operands,
): Promise<GivenSpan | undefined> {
  const { view } = scope;
  const given = (['at', 'of', 'startOf', 'endOf'] as const).filter((form) => typeof input[form] === 'string');
  const { start, end } = input;
  const isWindow = given.length === 0 ? start !== undefined || end !== undefined : Boolean(start ?? end);
  if (given.length + Number(isWindow) !== 1) {
    throw badInput(
      `"${field}" is ${quote(input)}. Give "start" and/or "end", or exactly one of "at", "of", "startOf" and "endOf".`,
    );
  }
  const originOf = (texts: readonly string[]): GivenSpan['origin'] => ({
    label: quote(field),
    isLocal: texts.some(isLocalTime),
    isDays: texts.every(isBareDate),
  });
  if (isWindow) {
    if (start && end) checkRoundedWindow(start, end);
    const origin = originOf([start, end].filter((text) => typeof text === 'string'));
    const span = {
      start: start ? readInstant(start, view) : DISTANT_PAST,
      end: end ? readInstant(end, view) : DISTANT_FUTURE,
      isOfDates: origin?.isDays,
      origin,
    };
    if (span.start <= span.end) return span;
    throw badInput(`"${field}" starts after it ends: ${start} is after ${end}. Swap them.`);
  }

  const [form] = given;
  if (form === 'at') return { ...point(readInstant(input.at!, view)), origin: originOf([input.at!]) };
  const id = view.schema.context.compact(plainId(input[form]!));
  seen?.add(id);
  const doc = await scope.document(id);
  if (!doc && !seen) throw noSuchDocument(`${field}.${form}`, id);
  if (!doc || !isPlaced(doc)) return undefined;
  const span = spanOfDocument(doc, view);
  return form === 'of' ? span : { ...span, ...point(form === 'startOf' ? span.start : span.end) };
}

/** A document's span in a view's zone, as the operand of a relation. */
export function spanOfDocument(doc: Doc, view: View): GivenSpan {
  const { start, end } = view.spanOf(doc);
  const hasDates = isPlacedByDates(doc.type);
  const label = `The span of ${quote(doc.id)}`;
  return {
    start,
    end,
    isOfDates: doc.isOfDates,
    origin: { label, isLocal: hasDates !== false, isDays: hasDates === true },
  };
}
