import type { Binding, Variable } from '../../engine/constraint.js';
import type { Draft } from '../../model/parse-document.js';
import type { RdfTerm, Term } from '../../values/term.js';
import { Allowance } from '../limits.js';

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
 * The changes that a query asks for. A write only leaves a ticket in its binding, and counts once that binding
 * has become a solution. So a branch that fails later writes nothing.
 */
export class Effects {
  readonly accepted: Effect[] = [];
  private readonly tickets = new WeakMap<Term, Effect>();
  private readonly allowance: Allowance;

  constructor(maxRows: number) {
    this.allowance = new Allowance(
      'The writes',
      maxRows * WRITES_PER_ROW,
      'Write less at once, or use import.',
    );
  }

  propose(binding: Binding, variable: Variable, effect: Effect): Binding {
    const ticket: Term = { kind: 'list', items: [] };
    this.tickets.set(ticket, effect);
    return new Map(binding).set(variable, ticket);
  }

  /** With `outer`, only the writes that were asked for after that binding. */
  accept(solution: Binding, outer?: Binding): void {
    for (const [variable, term] of solution) {
      const effect = outer?.has(variable) ? undefined : this.tickets.get(term);
      if (!effect) continue;
      this.allowance.spend();
      this.accepted.push(effect);
      this.tickets.delete(term);
    }
  }
}
