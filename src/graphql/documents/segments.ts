/** `segments` cuts a window into the stretches of time in which the same documents link to a document. */
import { pointingTo } from '../../engine/documents/links.js';
import type { View } from '../../engine/view.js';
import { badInput, MeanwhileError } from '../../errors.js';
import { inLoadableBatches } from '../../graph/read/rows.js';
import { formatCount } from '../../limits.js';
import { linkedIdOf } from '../../model/periods.js';
import type { BackLink } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { holds } from '../../time/allen.js';
import type { Instant } from '../../time/instant.js';
import { isPlaced, type Span } from '../../time/span.js';
import type { DocumentSource } from '../execution/scope.js';
import { dynamicField } from '../schema/dynamic.js';
import { familyOf } from '../schema/names.js';
import { scalar } from '../schema/scalars.js';
import type { Enum, TypeHierarchy, Types } from '../schema/types.js';
import { ALL_TIME, readSpan, spanInput, type SpanInput } from '../time/span-input.js';
import { endpointOf } from '../time/time-span.js';
import { documentType, typesOfClass } from './document-type.js';

const MOST_SEGMENTS = 10_000;

interface SegmentsArgs {
  readonly of: readonly string[];
  readonly within?: SpanInput | null;
}

interface Segment extends Span {
  readonly source: DocumentSource;
}

export function addSegmentsField(types: Types, type: ClassType): void {
  if (linksInTime(types, type).length === 0) return;
  // A family shares one enum, because a field must take the same arguments as its interface's.
  const family = familyOf(types.schema, type).sort(
    (a, b) => a.ancestors.length - b.ancestors.length || (a.name < b.name ? -1 : 1),
  );
  const links = new Map(family.flatMap((each) => linksInTime(types, each)));
  const resolve = async (source: DocumentSource, { of, within }: SegmentsArgs): Promise<Segment[]> => {
    if (of.length === 0) throw badInput('"of" is empty. Name the back-links whose documents cut the window.');
    const window = await windowOf(source, within);
    if (!window) return [];
    const chosen = [...new Set(of)].map((name) => links.get(name)!);
    const cuts = await cutsIn(source.__scope.view.during(window), window, linkedIdOf(source.__doc), chosen);
    return [window.start, ...cuts].map((start, i) => ({ start, end: cuts[i] ?? window.end, source }));
  };
  for (const ref of typesOfClass(types, type))
    types.addFields(ref, (t) => ({
      [types.names.builtIn(type, 'segments')]: dynamicField<DocumentSource, SegmentsArgs>(t, {
        type: [types.member(segmentHierarchy(types), type)],
        description:
          'A window, cut wherever one of the documents that link to it starts or ends. The parts are in order.',
        args: {
          of: t.arg({
            type: [linkEnum(types, family[0], links)],
            required: true,
            description: 'The back-links whose documents cut the window.',
          }),
          within: t.arg({ type: spanInput(types), description: 'The window. By default, all time.' }),
        },
        extensions: { dependsOnValid: true, dependsOnZone: true },
        resolve,
      }),
    }));
}

function linksInTime(types: Types, type: ClassType): [name: string, link: BackLink][] {
  return types.backLinks(type).filter(([, { source }]) => types.mayBeTemporal(source));
}

function linkEnum(types: Types, root: ClassType, links: ReadonlyMap<string, BackLink>): Enum<string> {
  return types.enum(
    types.names.type(root, 'BackLinkInTime'),
    `A back-link of ${root.name} whose documents have a place in time.`,
    [...links].map(
      ([name, { source, property }]) =>
        [name, name, `Each ${source.name} whose ${property.name} it is.`] as const,
    ),
  );
}

function segmentHierarchy(types: Types): TypeHierarchy<Segment> {
  const time = { type: scalar(types, 'DateTime'), nullable: true } as const;
  return {
    suffix: 'Segment',
    describe: (type) => `A stretch of time in the life of one ${type.name}.`,
    classOf: ({ source }) => source.__type,
    fields: (type, t) => ({
      start: t.field({
        ...time,
        description: 'Its first instant, or null if it has no beginning.',
        resolve: ({ start }) => endpointOf(start),
      }),
      end: t.field({
        ...time,
        description: 'The first instant after it, or null if it is open.',
        resolve: ({ end }) => endpointOf(end),
      }),
      document: t.field({
        type: documentType(types, type),
        description: 'The document, with this segment as the `valid` of everything below it.',
        resolve: ({ start, end, source: { __doc: doc, __scope: scope } }) =>
          scope
            .once(`segment ${start} ${end}`, () => scope.within(scope.view.during({ start, end })))
            .source(doc),
      }),
    }),
  };
}

/**
 * What `within` and the inherited `valid` have in common, so that no segment shows what `valid` hides. The window of
 * an entity's period is also cut to that period, since the documents that link to it at other times are not its own.
 */
async function windowOf(
  { __doc: doc, __scope: scope }: DocumentSource,
  within: SpanInput | null | undefined,
): Promise<Span | undefined> {
  const { view } = scope;
  let window = within ? await readSpan(within, 'within', { scope }) : ALL_TIME;
  for (const limit of [view.valid, doc.type.placement?.periods ? view.spanOf(doc) : undefined]) {
    if (!window || !limit) continue;
    if (!isPlaced(limit) || !holds(window, 'intersects', limit)) return undefined;
    window = {
      start: window.start > limit.start ? window.start : limit.start,
      end: window.end < limit.end ? window.end : limit.end,
    };
  }
  return window;
}

/** The instants strictly inside the window at which a document that links to `id` starts or ends, in order. */
async function cutsIn(view: View, window: Span, id: string, links: readonly BackLink[]): Promise<Instant[]> {
  const cuts = new Set<Instant>();
  for (const { source, property } of links) {
    // An earlier commit's schema may lack the link.
    if (!view.schema.classes.get(source.name)?.properties.has(property.name)) continue;
    for await (const refs of view.select(source, pointingTo(property.name, [id])).scan()) {
      for (const batch of inLoadableBatches(refs)) {
        const spans = view.dayShift ? (await view.load(batch)).map((doc) => view.spanOf(doc)) : batch;
        for (const { start, end } of spans)
          for (const at of [start, end]) if (window.start < at && at < window.end) cuts.add(at);
        if (cuts.size >= MOST_SEGMENTS)
          throw new MeanwhileError(
            'LIMIT_EXCEEDED',
            `There are more than ${formatCount(MOST_SEGMENTS)} segments. Give a shorter "within".`,
          );
      }
    }
  }
  return [...cuts].sort();
}
