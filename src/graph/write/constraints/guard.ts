import type { Origin, Problem } from '../../../errors.js';
import { appliesTo, type Constraint } from '../../../model/constraints/constraints.js';
import type { Doc } from '../../format/document.js';
import type { Snapshot } from '../../read/snapshot.js';

/** The graph before a commit, and with its changes. */
export interface Sides {
  readonly before: Snapshot;
  readonly after: Snapshot;
}

/** Holds one commit to the constraints of one kind. */
export interface Guard {
  record(old: Doc | undefined, doc: Doc | undefined, origin: Origin | undefined): void;
  problems(sides: Sides, limit: number): Promise<Problem[]>;
}

/** Some constraints, and those of them that the stored documents have not been held to before. */
export interface Rules<Rule> {
  readonly all: readonly Rule[];
  readonly declared: readonly Rule[];
}

/** Whether a change leaves a document as it was for a constraint. */
export function isUnmoved(rule: Constraint, old: Doc | undefined, doc: Doc | undefined): boolean {
  if (!old || !doc || old.layout !== doc.layout)
    return ![old, doc].some((each) => each && appliesTo(rule, each));
  return (
    !appliesTo(rule, doc) ||
    (old.start === doc.start &&
      old.end === doc.end &&
      rule.reads.every((name) => old.get(name) === doc.get(name)))
  );
}
