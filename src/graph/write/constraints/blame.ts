import { type Origin, type Problem, quote } from '../../../errors.js';
import { type Exclusion, keyOf } from '../../../model/constraints/constraints.js';
import { rank } from '../../../order-keys/rank.js';
import type { Zone } from '../../../time/zone.js';
import { comparePositions, type Doc } from '../../format/document.js';
import type { Capacities } from './capacities.js';
import { describeSpan, intersects } from './spans.js';
import { Sweep } from './sweep.js';

export interface Suspects {
  readonly docs: ReadonlyMap<string, Doc>;
  /** For each rule that is broken, the documents that are among too many. */
  readonly involved: ReadonlyMap<Exclusion, ReadonlySet<Doc>>;
  readonly capacities: Capacities;
  /** Of those that the commit wrote, in the order that it did. */
  readonly origins: ReadonlyMap<string, Origin>;
  /** The rules that stored documents may break by themselves, as when one is new. */
  readonly strict: readonly Exclusion[];
  /** The store's, in which messages give times. */
  readonly zone: Zone;
}

/**
 * First come, first served: stored documents, and then the commit's own in order. One that clashes only with
 * another that was refused is not refused itself, so leaving out those that are named cures every clash.
 */
export function blame(suspects: Suspects, limit: number): Problem[] {
  const { docs, involved, capacities, origins, strict } = suspects;
  const problems: Problem[] = [];
  /** By rule and key, in time order. */
  const accepted = new Map<string, Doc[]>();
  for (const id of [...[...docs.keys()].filter((id) => !origins.has(id)), ...origins.keys()]) {
    const doc = docs.get(id)!;
    const places = [...involved].flatMap(([rule, members], i) => {
      if (!members.has(doc)) return [];
      const key = `${i} ${keyOf(rule, doc)}`;
      const list = accepted.get(key) ?? accepted.set(key, []).get(key)!;
      const at = rank(list, (each) => comparePositions(each, doc) < 0);
      // Where only one may exist at a time, only its two neighbours can be in a document's way.
      const near = rule.capacity === 1 ? list.slice(Math.max(at - 1, 0), at + 1) : list;
      const met = [...near.filter((each) => rule.isTimeless || intersects(each, doc)), doc].sort(
        comparePositions,
      );
      return { rule, list, at, crowd: new Sweep(rule, capacities).add(met) };
    });
    const clash = places.find(
      ({ rule, crowd }) => crowd.length > 0 && (origins.has(id) || strict.includes(rule)),
    );
    if (!clash)
      for (const { list, at } of places.filter(({ crowd }) => crowd.length === 0)) list.splice(at, 0, doc);
    else if (problems.push(explain(clash.rule, doc, clash.crowd, suspects)) >= limit) break;
  }
  return problems;
}

function explain(
  rule: Exclusion,
  doc: Doc,
  crowd: readonly Doc[],
  { capacities, origins, zone }: Suspects,
): Problem {
  const other = crowd.find((each) => each !== doc);
  const where = { ...origins.get(doc.id), id: doc.id, value: other?.id };
  if (!other)
    return {
      ...where,
      code: 'OVERLAP',
      message: 'Its capacity is less than 1, so "noOverlap" leaves no room for it.',
    };
  const { file, line } = origins.get(other.id) ?? {};
  const named = other.id + (file === undefined ? '' : ` (${file}${line === undefined ? '' : `:${line}`})`);
  const shared = rule.fields.map((name) => `${name} ${quote(doc.get(name))}`).join(' and ');
  if (rule.kind === 'unique') {
    const message = `${named} also has ${shared}${rule.isTimeless ? '' : `, ${describeSpan(other, zone)}`}, and "unique" forbids that.`;
    return { ...where, code: 'DUPLICATE_VALUE', field: rule.fields[0], message };
  }
  const most = Math.min(capacities.of(rule, doc), capacities.of(rule, other));
  const verdict = rule.capacity === 1 ? 'forbids that' : `allows only ${most} at one time`;
  const reason =
    rule.kind === 'periods'
      ? 'Both are periods of one entity. To change a part of a period, use "portion".'
      : `${shared && `Both have ${shared}, so `}"noOverlap" ${verdict}. Move or remove one of them.`;
  const message = `It runs ${describeSpan(doc, zone)}, and overlaps ${named}, which runs ${describeSpan(other, zone)}. ${reason}`;
  return { ...where, code: 'OVERLAP', message };
}
