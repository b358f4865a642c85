import { formatCount } from '../../calendar/format.js';
import { button, setText } from '../dom.js';

/** Pixels from a mark's top to its middle. A mark counts as out of sight when its middle is. */
const MIDDLE = 12;

/** Says how many marks are out of sight above and below in a scroller. A click scrolls that way. */
export class ScrollCue {
  readonly elements: readonly HTMLElement[];

  constructor(
    private readonly scroller: HTMLElement,
    private readonly tops: () => readonly number[],
  ) {
    // These buttons are left out of the tab order, because the arrow keys already reach every mark.
    const cue = (side: string, direction: number): HTMLElement =>
      button({ class: `cue ${side}`, tabindex: -1, hidden: true }, () =>
        scroller.scrollBy({ top: direction * scroller.clientHeight * 0.8 }),
      );
    this.elements = [cue('above', -1), cue('below', 1)];
    scroller.addEventListener('scroll', () => this.update(), { passive: true });
    new ResizeObserver(() => this.update()).observe(scroller);
  }

  update(): void {
    const { scrollTop, clientHeight } = this.scroller;
    const middles = this.tops().map((top) => top + MIDDLE - scrollTop);
    const counts = [middles.filter((y) => y < 0).length, middles.filter((y) => y > clientHeight).length];
    for (const [i, element] of this.elements.entries()) {
      element.hidden = counts[i] === 0;
      setText(element, `${'↑↓'[i]} ${formatCount(counts[i])} more`);
    }
  }
}
