/** Runs work of which only the latest run matters. Starting a run aborts the previous run and its requests. */
export class Latest {
  private controller = new AbortController();

  /** `failed` is called with any error, unless the run has been aborted. */
  async run(work: (signal: AbortSignal) => Promise<void>, failed: (error: Error) => void): Promise<void> {
    this.cancel();
    const { signal } = (this.controller = new AbortController());
    try {
      await work(signal);
    } catch (error) {
      if (!signal.aborted) failed(error as Error);
    }
  }

  cancel(): void {
    this.controller.abort();
  }
}
