/** Past this, the last run grows instead, over commits that may hold nothing for the subscriber. */
const MOST_RUNS = 64;

/** The commits that a subscriber has yet to look at, in bounded memory. */
export class Backlog {
  private readonly runs: { first: number; last: number }[] = [];
  private wake: (() => void) | undefined;
  private isClosed = false;

  /** Commits up to `last` are ignored. */
  constructor(private last: number) {}

  add(from: number, last: number): void {
    const first = Math.max(from, this.last + 1);
    if (first > last) return;
    const run = this.runs.at(-1);
    if (run && (run.last + 1 === first || this.runs.length === MOST_RUNS)) run.last = last;
    else this.runs.push({ first, last });
    this.last = last;
    this.wake?.();
  }

  /** Waits for the next commit. Undefined once it is closed. */
  async take(): Promise<number | undefined> {
    while (this.runs.length === 0 && !this.isClosed)
      await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.isClosed) return undefined;
    const [run] = this.runs;
    if (run.first === run.last) this.runs.shift();
    return run.first++;
  }

  close(): void {
    this.isClosed = true;
    this.wake?.();
  }
}
