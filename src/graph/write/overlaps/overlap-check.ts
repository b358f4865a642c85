import type { Origin, Problem } from '../../../errors.js';
import type { Draft } from '../../../model/parse-document.js';
import type { Rename } from '../../../model/renames.js';
import type { Schema } from '../../../model/schema.js';
import { isA } from '../../../model/types.js';
import { comparePositions, type Doc } from '../../format/document.js';
import type { Snapshot } from '../../read/snapshot.js';
import type { Replacement } from '../edits.js';
import { blame } from './blame.js';
import { Moves } from './moves.js';
import { Probe } from './probe.js';
import { keyOf, type OverlapRule, overlapRules, signatureOf } from './rules.js';
import { sweep } from './sweep.js';

const PROBES_AT_ONCE = 64;

const storedRules = new WeakMap<Schema, OverlapRule[]>();

/**
 * Holds one commit to its schema's `noOverlap` rules. Each document that it adds or moves costs a seek. A rule that
 * it declares, or a load too large to remember, costs one pass over the documents instead.
 */
export class OverlapCheck {
  private readonly rules: readonly OverlapRule[];
  private readonly declared: readonly OverlapRule[] = [];
  private readonly moves = new Moves();
  private origins = new Map<string, Origin | undefined>();
  private hasPassed = false;

  constructor(stored: Schema, schema = stored, renames: readonly Rename[] = []) {
    if (!storedRules.has(stored)) storedRules.set(stored, overlapRules(stored));
    this.rules = storedRules.get(stored)!;
    if (schema === stored) return;
    const known = this.rules.map(signatureOf);
    this.rules = overlapRules(schema);
    // A name may have passed to other values.
    const isRenamed = ({ type, fields }: OverlapRule): boolean =>
      renames.some(
        ([name, , to]) => to && fields.includes(to) && type.concrete.some((each) => each.name === name),
      );
    this.declared = this.rules.filter((rule) => !known.includes(signatureOf(rule)) || isRenamed(rule));
  }

  /** Says where the documents that are about to be written came from. */
  expect(drafts: readonly Draft[]): void {
    if (this.rules.length === 0) return;
    this.origins = new Map(drafts.flatMap(({ records, origin }) => records.map(({ id }) => [id, origin])));
  }

  record(replacements: readonly Replacement[]): void {
    if (this.rules.length === 0) return;
    for (const [old, doc] of replacements) {
      const { id } = (doc ?? old)!;
      const rules = this.rules.filter(
        ({ type }) => (doc && isA(doc.type, type)) || (old && isA(old.type, type)),
      );
      const stays =
        old &&
        old.layout.code === doc?.layout.code &&
        old.position === doc.position &&
        rules.every((rule) => keyOf(rule, old) === keyOf(rule, doc));
      if (rules.length === 0 || stays) continue;
      this.moves.add(id, doc, this.origins.get(id));
      this.hasPassed = false;
    }
  }

  /** One problem for each document that must go, up to a limit. It reads the graph before and after the commit. */
  async problems(before: () => Snapshot, after: () => Snapshot, limit: number): Promise<Problem[]> {
    const { rules, declared, moves } = this;
    if (this.hasPassed || (declared.length === 0 && moves.isWhole && moves.held.size === 0)) return [];
    const moved = moves.isWhole ? moves.docs() : [];
    const docs = new Map(moved.map((doc) => [doc.id, doc]));
    const window = moves.isWhole ? undefined : moves.window();
    for (const rule of rules) {
      const isNew = declared.includes(rule);
      const found =
        isNew || window
          ? sweep(after(), rule, isNew ? undefined : window)
          : this.probe(before(), rule, moved);
      let count = 0;
      for await (const batch of found) {
        for (const doc of batch) docs.set(doc.id, doc);
        if (isNew && (count += batch.length) > 4 * limit) break;
      }
    }
    const problems =
      docs.size < 2 ? [] : blame(rules, { docs, origins: moves.originsOf(docs), declared }, limit);
    this.hasPassed = problems.length === 0;
    return problems;
  }

  private async *probe(stored: Snapshot, rule: OverlapRule, moved: readonly Doc[]): AsyncGenerator<Doc[]> {
    const groups = new Map<string, Doc[]>();
    for (const doc of moved.toSorted(comparePositions)) {
      const key = isA(doc.type, rule.type) ? keyOf(rule, doc) : undefined;
      if (key !== undefined && !groups.get(key)?.push(doc)) groups.set(key, [doc]);
    }
    const probe = new Probe(stored, rule, (id) => this.moves.held.has(id));
    const all = [...groups.values()];
    for (const layout of stored.catalog.layoutsOf(rule.type)) {
      for (let from = 0; from < all.length; from += PROBES_AT_ONCE) {
        const some = all.slice(from, from + PROBES_AT_ONCE);
        yield stored.load((await Promise.all(some.map((docs) => probe.clashes(layout, docs)))).flat());
      }
    }
  }
}
