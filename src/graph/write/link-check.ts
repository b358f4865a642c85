import { type Origin, type Problem, quote } from '../../errors.js';
import { linkedIdOf } from '../../model/periods.js';
import { type ClassType, isA } from '../../model/types.js';
import type { Doc } from '../format/document.js';
import { linkTargets } from '../read/periods.js';
import type { Snapshot } from '../read/snapshot.js';
import { collect } from '../read/streams.js';
import { type Link, linksTo, referrers } from './referrers.js';

const BATCH = 1000;

/** The first document that was seen to point somewhere that did not exist yet. */
interface DeferredLink extends Link {
  readonly referrer: string;
  readonly origin: Origin | undefined;
}

/** The links that must be looked at again before a commit, because it is only its end that counts. */
export class LinkCheck {
  private readonly deferred = new Map<string, DeferredLink[]>();
  /** Ids whose documents were deleted or changed class, and each class that they had. */
  private readonly lost = new Map<string, ClassType[]>();

  defer(target: string, { layout, property }: Link, referrer: string, origin: Origin | undefined): void {
    const known = this.deferred.get(target) ?? [];
    if (known.some((link) => link.property === property)) return;
    this.deferred.set(target, [...known, { layout, property, referrer, origin }]);
  }

  /** A document now exists, which settles the deferred links that it suits. */
  found(doc: Doc): void {
    if (this.deferred.size === 0) return;
    const [id, { type }] = [linkedIdOf(doc), doc];
    if (this.deferred.get(id)?.every(({ property }) => isA(type, property.target!))) this.deferred.delete(id);
  }

  lose(doc: Doc): void {
    const [id, { type }] = [linkedIdOf(doc), doc];
    this.lost.set(id, [...new Set(this.lost.get(id)).add(type)]);
  }

  wasLost(id: string): boolean {
    return this.lost.size > 0 && this.lost.has(id);
  }

  /** One problem for each missing document and each link to it, up to a limit. */
  async problems(read: () => Snapshot, limit: number): Promise<Problem[]> {
    if (this.deferred.size + this.lost.size === 0) return [];
    const snapshot = read();
    const problems: Problem[] = [];
    const ids = [...new Set([...this.deferred.keys(), ...this.lost.keys()])];
    for (let from = 0; from < ids.length; from += BATCH) {
      const batch = ids.slice(from, from + BATCH);
      for (const [i, target] of (await linkTargets(snapshot, batch)).entries()) {
        if (problems.length >= limit) return problems;
        problems.push(...(await this.problemsWith(snapshot, batch[i], target)));
      }
    }
    return problems;
  }

  private async problemsWith(snapshot: Snapshot, id: string, target: Doc | undefined): Promise<Problem[]> {
    const deferred = this.deferred.get(id) ?? [];
    const lost = this.lost.get(id);
    // If the schema has changed, a class may have had links to it under either version.
    const types = lost?.flatMap((type) => [type, snapshot.schema.classes.get(type.name) ?? type]);
    const others = types ? linksTo(snapshot.catalog, ...types) : [];
    const links = [
      ...deferred,
      ...others.filter(({ property }) => !deferred.some((link) => link.property === property)),
    ];
    const problems: Problem[] = [];
    for (const link of links as (Link & Partial<DeferredLink>)[]) {
      const { name: field, target: expected } = link.property;
      if (target && isA(target.type, expected!)) continue;
      const found = (await collect(referrers(snapshot, link, [id], 4), 4)).map((doc) => doc.id);
      if (found.length === 0) continue;
      if (lost || link.referrer === undefined) {
        const named = found.slice(0, 3).join(', ') + (found.length > 3 ? ' and more' : '');
        const message = `It is still the ${field} of ${named}. Delete those too, or change their links first.`;
        problems.push({ code: 'STILL_LINKED', id, value: id, message });
      } else {
        const fault = target
          ? `is of the class ${target.type.name}, not ${expected!.name}`
          : 'does not exist';
        const message = `${quote(id)} ${fault}. Link to an existing ${expected!.name}, or write it in the same commit.`;
        const referrer = found.length > 3 || found.includes(link.referrer) ? link.referrer : found[0];
        const origin = referrer === link.referrer ? link.origin : undefined;
        problems.push({ ...origin, code: 'DANGLING_LINK', id: referrer, field, value: id, message });
      }
    }
    return problems;
  }
}
