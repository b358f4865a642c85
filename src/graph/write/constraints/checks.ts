import { type Origin, type Problem, quote } from '../../../errors.js';
import { appliesTo, type Check } from '../../../model/constraints/constraints.js';
import type { Doc } from '../../format/document.js';
import { scanSlice } from '../../slices/slice.js';
import type { Guard, Rules, Sides } from './guard.js';

/** The `check` constraints. A document that fails one may still be mended, or deleted, before the commit ends. */
export class Checks implements Guard {
  private readonly failures = new Map<string, Problem>();

  constructor(private readonly rules: Rules<Check>) {}

  record(old: Doc | undefined, doc: Doc | undefined, origin: Origin | undefined): void {
    if (old) this.failures.delete(old.id);
    if (doc) this.test(this.rules.all, doc, origin);
  }

  async problems({ after }: Sides, limit: number): Promise<Problem[]> {
    for (const rule of this.rules.declared) {
      for await (const docs of after.loadAll(
        scanSlice(after, { layouts: after.catalog.layoutsOf(rule.type) }),
      )) {
        for (const doc of docs) if (!this.failures.has(doc.id)) this.test([rule], doc, undefined);
        if (this.failures.size >= limit) break;
      }
    }
    return [...this.failures.values()].slice(0, limit);
  }

  private test(rules: readonly Check[], doc: Doc, origin: Origin | undefined): void {
    const failed = rules.find((rule) => appliesTo(rule, doc) && !rule.holds(doc));
    if (!failed) return;
    const message = `It fails the check ${quote(failed.name)}.`;
    this.failures.set(doc.id, { ...origin, code: 'CHECK_FAILED', id: doc.id, value: failed.name, message });
  }
}
