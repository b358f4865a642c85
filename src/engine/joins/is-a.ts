import { Ref } from '../../graph/format/document.js';
import type { Layout } from '../../graph/format/layout.js';
import { refuseEntities } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Stream } from '../../graph/read/streams.js';
import { scanSlice } from '../../graph/slices/slice.js';
import type { ClassType } from '../../model/types.js';
import type { Term } from '../../values/term.js';
import type { Binding, Constraint, Variable } from '../constraints/constraint.js';

/** The documents of a class and its subclasses. */
export class IsA implements Constraint {
  readonly variables: readonly Variable[];
  readonly layouts: readonly Layout[];

  constructor(
    readonly snapshot: Snapshot,
    variable: Variable,
    private readonly type: ClassType,
  ) {
    this.variables = [variable];
    this.layouts = snapshot.catalog.layoutsOf(type);
  }

  estimate(): number {
    return this.layouts.reduce((sum, layout) => sum + this.snapshot.statistics(layout).count, 0);
  }

  propose(_variable: Variable, _binding: Binding, wanted: number): Stream<Term> {
    return scanSlice(this.snapshot, { layouts: this.layouts }, { wanted });
  }

  async confirm(
    _variable: Variable,
    _binding: Binding,
    candidates: readonly Term[],
  ): Promise<readonly Term[]> {
    const refs = candidates.every((term) => term instanceof Ref) ? candidates : await this.fetch(candidates);
    return refs.filter((ref): ref is Ref => ref !== undefined && this.layouts.includes(ref.layout));
  }

  describe(): string {
    return `triple_slice(?${this.variables[0]}, rdf:type, ${this.type.name})`;
  }

  private async fetch(terms: readonly Term[]): Promise<(Ref | undefined)[]> {
    const ids = terms.flatMap((term) => (term.kind === 'node' ? term.id : []));
    const docs = await this.snapshot.documents(ids);
    await refuseEntities(
      this.snapshot,
      ids.filter((_, i) => !docs[i]),
    );
    return docs;
  }
}
