/** `same`, `as` and `maxGap`: what a join in time takes, whether it is a filter or a connection under `when`. */
import type { Join, KeyField } from '../../engine/documents/filter.js';
import { badInput, didYouMean, quote } from '../../errors.js';
import { isPlacedByDates } from '../../graph/format/end-sources.js';
import type { ClassType } from '../../model/types.js';
import { orderOf, type Relation } from '../../time/allen.js';
import { elapsedNanos, NANOS_PER_DAY, parseDuration } from '../../time/duration.js';
import type { MeasuredSpan } from '../../time/span.js';
import { fieldEnum, namedField } from '../aggregates/field-enum.js';
import type { Scope } from '../execution/scope.js';
import { scalar } from '../schema/scalars.js';
import type { Enum, Types } from '../schema/types.js';
import { fieldAt, singleFields } from './single-fields.js';

export interface JoinArgs {
  readonly same?: readonly string[] | null;
  readonly as?: readonly string[] | null;
  readonly maxGap?: string | null;
}

interface Definition {
  readonly type: [Enum<string>] | ['String'] | ReturnType<typeof scalar>;
  readonly description: string;
}

/** `define` makes an argument or an input field. */
export function joinArgs<Defined>(
  types: Types,
  type: ClassType,
  define: (definition: Definition) => Defined,
): Record<string, Defined> {
  const field = fieldEnum(types, type);
  return {
    ...(field && {
      same: define({
        type: [field],
        description:
          'A match has the same values in these as the document has in its own fields of those names. An absent value equals nothing.',
      }),
      as: define({
        type: ['String'],
        description:
          'The document\'s fields for `same`, in its order, where their names differ. "id" is the document itself.',
      }),
    }),
    maxGap: define({
      type: scalar(types, 'Duration'),
      description:
        'With `before`, `after`, `precedes` or `succeeds`: the longest time between the two spans. A day is 24 hours, and two dates are whole days apart.',
    }),
  };
}

/** The join in which a class's document, or a span that has none, stands in a relation to the documents of `other`. */
export function readJoin(
  types: Types,
  [subject, other]: readonly [subject: ClassType | MeasuredSpan, other: ClassType],
  relation: Relation,
  args: JoinArgs,
  scope: Scope,
): Join {
  const [own, isOfDates] =
    'start' in subject ? [undefined, subject.isOfDates] : [subject, isPlacedByDates(subject)];
  const ids = args.same ?? [];
  if (args.as && args.as.length !== ids.length)
    throw badInput(
      `"as" has ${args.as.length} names, but "same" has ${ids.length}. Give one for each, in the same order.`,
    );
  if (ids.length > 0 && !own)
    throw badInput('"same" needs a document to compare with. Use it under a document\'s "when".');
  const same = ids.map((id, i) => {
    const field = namedField(types, other, id, scope);
    const [name] = [...singleFields(types, other)].find(([, each]) => each === field)!;
    const ownField = keyField(types, own!, args.as?.[i] ?? name, scope);
    if (kindOf(ownField) !== kindOf(field))
      throw badInput(
        `"same": the ${name} of ${other.name} is ${kindOf(field)}, but the ${args.as?.[i] ?? name} of ${own!.name} is ${kindOf(ownField)}.`,
      );
    return { own: ownField, other: field };
  });
  const gap = readGap(relation, args.maxGap);
  const maxGap = gap !== undefined && isOfDates && isPlacedByDates(other) ? betweenDates(gap) : gap;
  return { relation, same, maxGap, reader: scope.view };
}

function keyField(types: Types, type: ClassType, name: string, scope: Scope): KeyField {
  if (name === 'id') return name;
  const fields = singleFields(types, type);
  if (fields.has(name)) return fieldAt({ scope }, type, fields.get(name)!);
  const hint =
    didYouMean(name, fields.keys()) ||
    ' Name the field to compare with in "as", or "id" for the document itself.';
  throw badInput(`"same": ${type.name} has no field ${quote(name)} that holds one value.${hint}`);
}

function kindOf(field: KeyField): string {
  return field === 'id' || field.property.target ? 'a document' : `a ${field.property.datatype.family}`;
}

/**
 * Two dates that are 30 days apart may be an hour more or less than 720 hours apart, if the clocks change. A limit of
 * 30 and a half days takes all of those, and none that are 31 days apart.
 */
const betweenDates = (gap: bigint): bigint => gap - (gap % NANOS_PER_DAY) + NANOS_PER_DAY / 2n;

function readGap(relation: Relation, text: string | null | undefined): bigint | undefined {
  if (typeof text !== 'string') return undefined;
  if (orderOf(relation) === 0)
    throw badInput(`"maxGap" cannot go with "${relation}". Use it with before, after, precedes or succeeds.`);
  const duration = parseDuration(text);
  if (duration.months === 0 && elapsedNanos(duration) >= 0n) return elapsedNanos(duration);
  throw badInput(
    `"maxGap" is ${quote(text)}. Give a length that is not negative and has no months, such as "30m" or "30d".`,
  );
}
