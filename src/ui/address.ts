import { type View, writeView } from './view.js';

/** Milliseconds to wait before replacing the address, because browsers limit how often a page may change it. */
const QUIET = 250;

/** Keeps the address bar in step with the view. */
export class Address {
  private pending?: View;
  private timer = 0;

  constructor(navigated: () => void) {
    addEventListener('popstate', () => {
      this.pending = undefined;
      navigated();
    });
  }

  /** Adds an entry to the history, for a step that Back should undo. */
  push(view: View): void {
    this.flush();
    if (writeView(view) !== location.search) history.pushState(null, '', urlOf(view));
  }

  /** Rewrites the current entry, for the rest of a gesture, which changes the view many times a second. */
  replace(view: View): void {
    this.pending = view;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), QUIET);
  }

  private flush(): void {
    if (this.pending) history.replaceState(null, '', urlOf(this.pending));
    this.pending = undefined;
  }
}

const urlOf = (view: View): string => location.pathname + writeView(view);
