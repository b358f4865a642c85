/** A step as `explain` reports it. Its counts include those of the steps inside it. */
export interface StepReport {
  readonly step: string;
  readonly runs: number;
  readonly keys: number;
  readonly batches: number;
  readonly steps?: readonly StepReport[];
}

/** Past this many different steps inside one, the rest are counted together. */
const MOST_STEPS = 32;

/** One step of a plan as it ran, and what it read. Steps with one description are one step that ran several times. */
export class Step {
  private runs = 0;
  private keys = 0;
  private batches = 0;
  private readonly inner = new Map<string, Step>();

  constructor(
    private readonly description: string,
    private readonly outer?: Step,
  ) {}

  /** Starts a step inside this one. */
  begin(description: string): Step {
    const name = this.inner.size < MOST_STEPS || this.inner.has(description) ? description : 'other steps';
    let step = this.inner.get(name);
    if (!step) this.inner.set(name, (step = new Step(name, this)));
    step.runs++;
    return step;
  }

  report(): StepReport[] {
    return [...this.inner.values()].map((each) => ({
      step: each.description,
      runs: each.runs,
      keys: each.keys,
      batches: each.batches,
      ...(each.inner.size > 0 && { steps: each.report() }),
    }));
  }

  /** Counts one read of some keys, in this step and in those around it. */
  count(keys: number): void {
    this.keys += keys;
    this.batches++;
    this.outer?.count(keys);
  }
}
