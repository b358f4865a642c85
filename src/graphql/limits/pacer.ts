/** How many waiting objects are released in one turn of the event loop. */
const RELEASED = 500;

/**
 * graphql-js begins all of one level of a response before the next, and would hold a million pages before their values
 * were counted. Objects of a large response wait here, and the newest go first, so that it is built depth first.
 */
export class Pacer {
  /** The request's reads that have not ended. */
  private reads = 0;
  private readonly waiting: (() => void)[] = [];
  private isScheduled = false;

  turn(): Promise<void> {
    this.schedule();
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  /** Holds back every waiting object until a read has ended. */
  during<T>(read: Promise<T>): Promise<T> {
    const end = (): void => {
      if (--this.reads === 0 && this.waiting.length > 0) this.schedule();
    };
    this.reads++;
    read.then(end, end);
    return read;
  }

  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      if (this.reads > 0) return;
      for (const release of this.waiting.splice(-RELEASED)) release();
      if (this.waiting.length > 0) this.schedule();
    });
  }
}
