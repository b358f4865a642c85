import type { ObjectRef } from '@pothos/core';
import { allOf, ANYTHING, type Filter } from '../../engine/documents/filter.js';
import { type Arrival, legsOf, reach } from '../../engine/valid-time/reach.js';
import { badInput, MeanwhileError, quote } from '../../errors.js';
import { formatCount } from '../../limits.js';
import { resolveId } from '../../model/ids.js';
import type { ClassType, Property } from '../../model/types.js';
import { atLeast, atMost } from '../../order-keys/range.js';
import { elapsedNanos, parseDuration } from '../../time/duration.js';
import { formatInstant } from '../../time/iso.js';
import { fieldEnum, namedProperty } from '../aggregates/field-enum.js';
import { documentMeant, noSuchDocument } from '../documents/bare-keys.js';
import type { DocumentConnection } from '../documents/document-connection.js';
import { documentType, nodeInterface } from '../documents/document-type.js';
import type { Scope } from '../execution/scope.js';
import { plainId } from '../ids/versioned-ids.js';
import { LARGEST_PAGE } from '../paging/connection.js';
import { scalar } from '../schema/scalars.js';
import type { Pothos, Types } from '../schema/types.js';
import { readSpan } from '../time/span-input.js';

const MOST_ARRIVALS = 100_000;

interface ArrivalSource {
  readonly arrival: Arrival;
  readonly scope: Scope;
}

const isSingleLink = ({ target, many }: Property): boolean => target?.subdocument === false && !many;

function arrivalType(types: Types, type: ClassType): ObjectRef<Pothos, ArrivalSource> {
  const description = `The earliest that a journey of ${type.name} legs can reach a document.`;
  return types.object<ArrivalSource>(types.names.type(type, 'Arrival'), description, (t) => ({
    node: t.field({
      type: nodeInterface(types),
      description: 'What is reached.',
      resolve: async ({ arrival, scope }) => scope.source((await scope.document(arrival.id))!),
    }),
    at: t.field({
      type: scalar(types, 'DateTime'),
      description: 'When the last leg arrives.',
      async resolve({ arrival, scope }) {
        const [leg] = scope.view.dayShift ? await scope.view.load([arrival.journey.leg]) : [];
        return formatInstant(leg ? scope.view.spanOf(leg).end : arrival.at);
      },
    }),
    legs: t.field({
      type: [documentType(types, type)],
      description: 'One journey that arrives then, in order.',
      resolve: async ({ arrival, scope }) =>
        (await scope.view.load(legsOf(arrival))).map((doc) => scope.source(doc)),
    }),
  }));
}

function readWait(text: string | null | undefined): bigint {
  if (!text) return 0n;
  const duration = parseDuration(text);
  if (duration.months === 0 && elapsedNanos(duration) >= 0n) return elapsedNanos(duration);
  throw badInput(`"minWait" is ${quote(text)}. Give a time that is not negative, in days or smaller units.`);
}

/** Gives `reach` to the connection of a class in time that has two single links. */
export function addReachField(
  types: Types,
  type: ClassType,
  connection: ObjectRef<Pothos, DocumentConnection>,
): void {
  const properties = [...type.properties.values()].filter(isSingleLink);
  const links = properties.map(({ name }) => name);
  if (!types.isTemporal(type) || links.length < 2) return;
  const guarded = properties.filter((link) => types.role?.isGuarded(link)).map(({ name }) => name);
  const field = fieldEnum(types, type)!;
  const time = scalar(types, 'DateTime');
  types.builder.objectField(connection, 'reach', (t) =>
    t.field({
      type: [arrivalType(types, type)],
      description:
        'Where journeys lead, by earliest arrival and then id. Each match is a leg that leaves at its start and arrives at its end.',
      args: {
        from: t.arg.id({ required: true, description: 'Where the first leg leaves from.' }),
        source: t.arg({ type: field, required: true, description: 'The link that a leg leaves from.' }),
        target: t.arg({ type: field, required: true, description: 'The link that a leg leads to.' }),
        start: t.arg({ type: time, description: 'The first leg leaves then or later.' }),
        end: t.arg({ type: time, description: 'The last leg arrives by then.' }),
        minWait: t.arg({
          type: scalar(types, 'Duration'),
          description: 'The least time between two legs. A day is 24 hours.',
        }),
        first: t.arg.int({ description: 'Only this many of the earliest arrivals.' }),
      },
      extensions: { dependsOnZone: true },
      resolve: async ({ scope, selection }, args) => {
        const { source, target, start = null, end = null, first } = args;
        if (source === target || !links.includes(source) || !links.includes(target)) {
          const names = links.map((name) => types.names.field(type, name)).join(', ');
          throw badInput(`"source" and "target" must be two different links. Choose from: ${names}.`);
        }
        if (typeof first === 'number' && (first < 0 || first > LARGEST_PAGE))
          throw badInput(`"first" is ${first}. Use a number from 0 to ${formatCount(LARGEST_PAGE)}.`);
        namedProperty(type, target, scope);
        const { target: stop } = namedProperty(type, source, scope);
        for (const name of [source, target]) scope.view.check(type.properties.get(name)!.target!);
        const from = (await documentMeant(scope, stop, plainId(args.from)))?.id;
        if (from === undefined)
          throw noSuchDocument('from', resolveId(scope.view.schema, stop, plainId(args.from)));
        // No journey ends at a hidden document, or passes through one.
        const arrives: Filter = { kind: 'link', property: target, filter: ANYTHING };
        const legs = guarded.includes(target)
          ? selection.and(allOf(scope.view.select(type, arrives).filters))
          : selection;
        const window = (await readSpan({ start, end }, 'reach', { scope }))!;
        const region = [{ start: atLeast(window.start), end: atMost(window.end) }];
        const arrivals = await reach(legs.and(scope.view.onStoredSpans(type, { kind: 'time', region })), {
          from,
          source,
          target,
          minWait: readWait(args.minWait),
          first: first ?? MOST_ARRIVALS + 1,
        });
        if (arrivals.length <= MOST_ARRIVALS) return arrivals.map((arrival) => ({ arrival, scope }));
        const message = `The journeys reach more than ${formatCount(MOST_ARRIVALS)} documents. Give "first", or an earlier "end".`;
        throw new MeanwhileError('LIMIT_EXCEEDED', message);
      },
    }),
  );
}
