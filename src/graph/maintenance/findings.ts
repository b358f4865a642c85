/** How many faults a report spells out. */
const FAULTS_KEPT = 100;

/** What is wrong with a store. A badly damaged one has too many faults to keep, so the rest are only counted. */
export class Findings {
  readonly problems: string[] = [];
  count = 0;

  add(problem: string): void {
    if (++this.count <= FAULTS_KEPT) this.problems.push(problem);
  }
}
