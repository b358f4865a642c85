/** Work of which only the latest run matters. Starting one aborts the one before, and its requests with it. */
export class Latest {
  private controller = new AbortController();

  /** `failed` hears of an error unless the run has been aborted. */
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
