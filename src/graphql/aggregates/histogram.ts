import type { FieldMap } from '@pothos/core';
import type { Bin } from '../../engine/aggregate/histograms.js';
import type { Summary } from '../../engine/aggregate/tally.js';
import type { Field } from '../../engine/columns/field.js';
import { badInput } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import type { Scope } from '../execution/scope.js';
import { type SingleField, singleFields } from '../filters/single-fields.js';
import { type AnyFields, dynamicField } from '../schema/dynamic.js';
import type { Types } from '../schema/types.js';
import { fieldEnum, fieldWithId } from './field-enum.js';
import { keyFieldAt } from './key-fields.js';

interface HistogramArgs {
  readonly of: string;
  readonly width: number;
}

const isNumber = ({ property }: SingleField): boolean => property.datatype.family === 'number';

/** `histogram`, if the class has a number or a duration. */
export function histogramField(types: Types, type: ClassType, t: AnyFields): FieldMap {
  if (![...singleFields(types, type).values()].some(isNumber)) return {};
  const bin = types.object<Bin>(
    types.names.builtIn('type', 'HistogramBin'),
    'One bin of a histogram.',
    (t) => ({
      from: t.exposeFloat('from', { description: 'The least value that is in it.' }),
      to: t.exposeFloat('to', { description: 'The least value that is above it.' }),
      count: t.exposeInt('count', { description: 'How many documents have a value in it.' }),
    }),
  );
  return {
    histogram: dynamicField<{ summary: Summary }, HistogramArgs>(t, {
      type: [bin],
      description:
        'How many documents have a value in each bin, from the first bin that has one to the last. 10,000 bins at most.',
      args: {
        of: t.arg({
          type: fieldEnum(types, type)!,
          required: true,
          description: 'A number, or `duration`, which is in seconds.',
        }),
        width: t.arg.float({ required: true, description: 'Each bin starts at a multiple of this.' }),
      },
      resolve: ({ summary }, { of, width }) => summary.histogram(fieldWithId(types, type, of)!, width),
    }),
  };
}

export function readHistogram(
  types: Types,
  type: ClassType,
  { of, width }: HistogramArgs,
  scope: Scope,
): { field: Field; width: number } {
  const field = fieldWithId(types, type, of);
  if (!field || !isNumber(field))
    throw badInput(
      `The "of" of a histogram is ${field?.label ?? 'when'}, which is not a number. ` +
        'Name a number or "duration". To count by a label use "groups", and by time use "buckets".',
    );
  if (!(width > 0 && width < Infinity))
    throw badInput(`"width" is ${width}. Use a finite number above zero.`);
  return { field: keyFieldAt({ scope }, type, field), width };
}
