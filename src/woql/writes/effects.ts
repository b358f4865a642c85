import type { Binding, Variable } from '../../engine/constraints/constraint.js';
import type { Draft } from '../../model/parse-document.js';
import type { RdfTerm, Term } from '../../values/term.js';
import { Quota } from '../limits.js';

export interface TripleEdit {
  readonly kind: 'add' | 'remove';
  readonly subject: string;
  readonly predicate: string;
  readonly object: RdfTerm;
}

export type DocumentEdit =
  | { readonly kind: 'create' | 'replace'; readonly draft: Draft }
  | { readonly kind: 'delete'; readonly id: string };

export type Effect = TripleEdit | DocumentEdit;

const WRITES_PER_ROW = 10;

/**
 * The changes that a query asks for. A write does nothing at once: it binds a hidden variable to a marker, and is
 * accepted when a solution holds that marker. So a branch that fails later writes nothing.
 */
export class Effects {
  readonly accepted: Effect[] = [];
  /** A marker stands for the effects of one write, or for other markers. */
  private readonly markers = new WeakMap<Term, Effect[] | Set<Term>>();
  private readonly quotas: Record<'accepted' | 'gathered', Quota>;

  constructor(maxRows: number) {
    const quota = (): Quota =>
      new Quota('The writes', maxRows * WRITES_PER_ROW, 'Write less at once, or use import.');
    this.quotas = { accepted: quota(), gathered: quota() };
  }

  propose(binding: Binding, variable: Variable, pending: Effect[] | Set<Term>): Binding {
    const marker: Term = { kind: 'list', items: [] };
    this.markers.set(marker, pending);
    return new Map(binding).set(variable, marker);
  }

  /** Collects a solution's markers, for a clause such as Count that makes one solution out of many. */
  gather(group: Set<Term>, solution: Binding, outer: Binding): void {
    for (const marker of this.markersIn(solution, outer)) {
      if (!group.has(marker)) this.quotas.gathered.spend();
      group.add(marker);
    }
  }

  accept(solution: Binding, outer?: Binding): void {
    for (const marker of this.markersIn(solution, outer)) this.acceptMarker(marker);
  }

  /** The markers in a solution. With `outer`, only those that were added after that binding. */
  private markersIn(solution: Binding, outer?: Binding): Term[] {
    const found: Term[] = [];
    for (const [variable, term] of solution)
      if (this.markers.has(term) && !outer?.has(variable)) found.push(term);
    return found;
  }

  /** Several solutions may hold one marker, and its write is made once. */
  private acceptMarker(marker: Term): void {
    const pending = this.markers.get(marker);
    this.markers.delete(marker);
    if (pending instanceof Set) {
      for (const each of pending) this.acceptMarker(each);
      return;
    }
    for (const effect of pending ?? []) {
      this.quotas.accepted.spend();
      this.accepted.push(effect);
    }
  }
}
