/**
 * `endInclusive` says that an end is the span's last day. Only a date can be a last day: a dateTime is an instant, and
 * ends its span exactly there. These functions keep `endInclusive` and a dateTime from coming together, since each span
 * would then be a day shorter than its class says.
 */
import { badInput, quote, refusal } from '../../../errors.js';
import type { Schema } from '../../../model/schema.js';
import type { ClassProfile } from '../../profile/profile.js';
import type { ClassDraft } from '../class-draft.js';

/**
 * Makes an inferred class's end inclusive if it was so already or `isAsked`, and if the end can be a date. Loading
 * then refuses any value that has a time of day.
 */
export function settleLastDay(draft: ClassDraft, profile: ClassProfile, isAsked: boolean): void {
  const { endInclusive, ...temporal } = draft.temporal ?? {};
  const { end } = temporal;
  if (!end || !(endInclusive ?? isAsked)) return;
  const recipe = draft.recipes.get(end);
  // A year or a month as an end is stored as the day after it, so it is included already.
  if (recipe?.inclusive) {
    if (profile.fields.get(recipe.from[0])?.count('date'))
      throw badInput(
        `--end-inclusive cannot apply to ${draft.name}.${recipe.from[0]}, which has whole dates among years or months. Write them all as dates.`,
      );
    draft.temporal = temporal;
    return;
  }
  const shape = draft.properties.get(end)!;
  const field = profile.fields.get(end);
  const hasOnlyDays = field?.isTyped
    ? field.stored?.datatype.family === 'date'
    : field !== undefined && (field.isEmpty || field.forms.has('midnight'));
  const isDate = shape.range === 'xsd:date' || (hasOnlyDays && !recipe);
  if (isDate) draft.properties.set(end, { ...shape, range: 'xsd:date' });
  draft.temporal = { ...temporal, ...(isDate && { endInclusive: true }) };
}

/** Whether a class's spans include the day, month or year that their end names. */
export const includesEnd = ({ temporal, recipes }: ClassDraft): boolean =>
  temporal?.endInclusive ?? recipes.get(temporal?.end ?? '')?.inclusive ?? false;

/** Throws if a written schema has `endInclusive` on a class whose end is not a date. */
export function checkLastDays({ classes }: Schema): void {
  for (const { name, placement } of classes.values()) {
    if (placement?.kind !== 'interval' || !placement.endInclusive) continue;
    const { end } = placement;
    if (end.length === 0 || end.some(({ target, datatype }) => !target && datatype.family === 'date'))
      continue;
    const message =
      `"endInclusive" makes a date the last day, but ${quote(end[0].name)} is not a date. ` +
      'Make it a date, or remove "endInclusive" to end each span at that instant. A stored date becomes the start of its day.';
    throw refusal([{ code: 'INVALID_SCHEMA', id: name, field: 'temporal', message }]);
  }
}
