import { type Origin, type Problem, quote } from '../../../errors.js';
import { appliesTo, type Within } from '../../../model/constraints/constraints.js';
import { hasPeriods, linkedIdOf } from '../../../model/periods.js';
import { isA } from '../../../model/types.js';
import { compareKeys } from '../../../order-keys/range.js';
import { textKey } from '../../../order-keys/text-key.js';
import { holds, regionOf, standingIn } from '../../../time/allen.js';
import { inRegion } from '../../../time/region.js';
import { isPlaced, type Span } from '../../../time/span.js';
import type { Doc } from '../../format/document.js';
import { periodsOf } from '../../read/periods.js';
import type { Snapshot } from '../../read/snapshot.js';
import type { Stream } from '../../read/streams.js';
import { scanSlice } from '../../slices/slice.js';
import { type Guard, isUnmoved, type Rules, type Sides } from './guard.js';
import { Moves } from './moves.js';
import { describeSpan, hullOf, scanNear } from './spans.js';

const MOST_COVERS = 20_000;

/** The `within` constraints, from both of their sides. */
export class Coverage implements Guard {
  private readonly moves = new Moves();
  /** For each rule, by the id that links hold, the time that may no longer be covered. */
  private readonly lost: Map<string, Span>[];

  constructor(private readonly rules: Rules<Within>) {
    this.lost = rules.all.map(() => new Map());
  }

  record(old: Doc | undefined, doc: Doc | undefined, origin: Origin | undefined): void {
    const { all } = this.rules;
    if (!all.every((rule) => isUnmoved(rule, old, doc))) this.moves.add((doc ?? old)!.id, doc, origin);
    if (!old || !isPlaced(old) || (doc && isPlaced(doc) && holds(doc, 'covers', old))) return;
    for (const [i, { link }] of all.entries()) {
      const [id, lost] = [linkedIdOf(old), this.lost[i]];
      if (isA(old.type, link.target!)) lost.set(id, hullOf([lost.get(id) ?? old, old]));
    }
  }

  async problems({ after }: Sides, limit: number): Promise<Problem[]> {
    const problems = new Map<string, Problem>();
    for (const [i, rule] of this.rules.all.entries()) {
      const covers = new Map<string, Span[]>();
      for await (const docs of this.suspects(after, rule, this.lost[i])) {
        if (covers.size > MOST_COVERS) covers.clear();
        for (const problem of await uncovered(after, rule, docs, covers)) problems.set(problem.id!, problem);
        if (problems.size >= limit) break;
      }
    }
    const origins = problems.size > 0 ? this.moves.originsOf(problems) : undefined;
    return [...problems].slice(0, limit).map(([id, problem]) => ({ ...origins!.get(id), ...problem }));
  }

  private async *suspects(after: Snapshot, rule: Within, lost: ReadonlyMap<string, Span>): Stream<Doc> {
    const { moves } = this;
    const layouts = after.catalog.layoutsOf(rule.type);
    if (this.rules.declared.includes(rule)) return yield* after.loadAll(scanSlice(after, { layouts }));
    if (moves.isWhole) yield moves.docs().filter((doc) => appliesTo(rule, doc));
    else
      yield* after.loadAll(scanSlice(after, { layouts, region: standingIn('intersects', moves.window()) }));
    for (const [id, span] of lost)
      for (const layout of layouts)
        yield* after.loadAll(scanNear(after, layout, span, [rule.link.name, textKey(id)]));
  }
}

/** `covers` has the time that each linked id covers, as far as that has been read. */
async function uncovered(
  snapshot: Snapshot,
  { link }: Within,
  all: readonly Doc[],
  covers: Map<string, Span[]>,
): Promise<Problem[]> {
  const docs = all.filter((doc) => isPlaced(doc) && doc.get(link.name) !== null);
  const ids = [...new Set(docs.map((doc) => String(doc.get(link.name))))].filter((id) => !covers.has(id));
  const targets = hasPeriods(link.target)
    ? await periodsOf(snapshot, ids)
    : (await snapshot.documents(ids)).map((doc) => (doc && isPlaced(doc) ? [doc] : []));
  const { zone } = snapshot.catalog.schema;
  for (const [i, id] of ids.entries()) covers.set(id, joined(targets[i]));
  return docs.flatMap((doc) => {
    const id = String(doc.get(link.name));
    const covering = regionOf('covers', doc);
    if (covers.get(id)!.some((span) => inRegion(covering, span))) return [];
    const theirs =
      covers
        .get(id)!
        .slice(0, 3)
        .map((span) => describeSpan(span, zone))
        .join(' and ') || 'at no time';
    const message = `It runs ${describeSpan(doc, zone)}, but must be "within" its ${link.name}, ${quote(id)}, which runs ${theirs}.`;
    return { code: 'OUTSIDE_PERIOD', id: doc.id, field: link.name, value: id, message } as const;
  });
}

/** Spans that do not intersect, with each run of those that meet made into one. */
function joined(spans: readonly Span[]): Span[] {
  const runs: Span[] = [];
  for (const { start, end } of spans.toSorted((a, b) => compareKeys(a.start, b.start)))
    runs.push({ start: runs.at(-1)?.end === start ? runs.pop()!.start : start, end });
  return runs;
}
