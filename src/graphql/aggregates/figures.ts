import type { FieldMap, InputFieldMap } from '@pothos/core';
import type { Summary } from '../../engine/aggregate/tally.js';
import type { Field } from '../../engine/columns/field.js';
import type { ClassType } from '../../model/types.js';
import { documentType } from '../documents/document-type.js';
import { whereInput } from '../filters/where.js';
import { type AnyFields, dynamicField, type Output } from '../schema/dynamic.js';
import type { Types } from '../schema/types.js';
import { valueType } from '../schema/value-types.js';
import {
  asProperty,
  DURATION_FIGURES,
  FIGURES,
  measuredFields,
  type Measures,
  readSeconds,
  type PercentileArgs,
} from './figure-kinds.js';
import { histogramField } from './histogram.js';
import type { Summarized } from './lists.js';

/** What the fields of a figure's type are given. */
type ReadFigure = (field: Field) => unknown;

export function measuresType(types: Types, type: ClassType, measures: Measures): Output {
  const { suffixes, description, describe, datatypeOf, nullable } = measures;
  return types.object<ReadFigure>(types.names.type(type, suffixes[0]), description, (t) =>
    Object.fromEntries(
      measuredFields(types, type, measures).map(([name, field]) => [
        name,
        dynamicField<ReadFigure>(t, {
          type: valueType(types, asProperty(datatypeOf(field.property))),
          nullable,
          description: describe(field.label),
          resolve: (read) => read(field),
        }),
      ]),
    ),
  );
}

function argsOf(t: AnyFields, figure: string): InputFieldMap {
  return figure === 'percentile'
    ? { p: t.arg.float({ required: true, description: 'From 0 to 1. The median is 0.5.' }) }
    : {};
}

function durationType(types: Types): Output {
  const description = 'Figures of the lengths of whole spans, in seconds. Open spans are left out.';
  return types.object<Summary>(types.names.builtIn('type', 'DurationFigures'), description, (t) =>
    Object.fromEntries(
      Object.entries(DURATION_FIGURES).map(([name, description]) => [
        name,
        dynamicField<Summary, PercentileArgs>(t, {
          type: 'Float',
          nullable: true,
          description,
          args: argsOf(t, name),
          resolve: (summary, { p }) => readSeconds(name, summary, p),
        }),
      ]),
    ),
  );
}

export function aggregateType(types: Types, type: ClassType): Output {
  return types.object<Summarized>(
    types.names.type(type, 'Aggregate'),
    `Figures for some ${type.name} documents together.`,
    (t) => figureFields(types, type, t),
  );
}

/** `count`, and each figure that the class has something for. */
export function figureFields(types: Types, type: ClassType, t: AnyFields): FieldMap {
  const fields: FieldMap = {
    count: dynamicField<Summarized>(t, {
      type: 'Int',
      description: 'How many documents there are.',
      resolve: ({ summary }) => summary.count,
    }),
  };
  for (const [name, { measures, description, read }] of FIGURES) {
    if (measuredFields(types, type, measures).length === 0) continue;
    fields[name] = dynamicField<Summarized, PercentileArgs>(t, {
      type: measuresType(types, type, measures),
      description,
      args: argsOf(t, name),
      resolve:
        ({ summary }, { p }): ReadFigure =>
        (field) =>
          read(summary, field, p),
    });
  }
  if (types.isTemporal(type)) {
    const description = 'Figures of how long the documents last.';
    fields.duration = dynamicField<Summarized>(t, {
      type: durationType(types),
      description,
      resolve: ({ summary }) => summary,
    });
    fields.seconds = dynamicField<Summarized>(t, {
      type: 'Float',
      nullable: true,
      description:
        'Under a relation or a bucket: the time that the documents spend inside the related span or the window, added up. ' +
        'Null if that time is infinite.',
      resolve: ({ summary }) => summary.seconds,
    });
  }
  for (const name of ['earliest', 'latest'] as const) {
    fields[name] = dynamicField<Summarized>(t, {
      type: documentType(types, type),
      nullable: true,
      description: `The ${name} document by a bucket's \`on\`, and then in the default order. Null if no document has a time.`,
      async resolve({ scope, summary: { [name]: ref } }) {
        return ref && scope.source((await scope.view.load([ref]))[0]);
      },
    });
  }
  fields.matching = dynamicField<Summarized>(t, {
    type: aggregateType(types, type),
    description: 'Figures for those of these documents that also meet a filter.',
    args: { where: t.arg({ type: whereInput(types, type), required: true, description: 'The conditions.' }) },
    resolve: ({ cells, cell }, _args, _context, { path }) => cells.matching(cell, path.key),
  });
  return { ...fields, ...histogramField(types, type, t) };
}
