import type { Bin, Histogram } from '../../api/lane/data.js';
import { formatCount, formatSeconds, unitFor } from '../../calendar/format.js';
import { fill, make } from '../dom.js';
import { hideTooltip, showTooltip } from '../tooltip.js';

/** How many bins lie between two labels of the axis. Few bins are wide, and so have room for more labels. */
const binsPerLabel = (bins: number): number => (bins <= 5 ? 1 : bins <= 14 ? 2 : 5);

/** Writes a bin's edge with all of its digits, since neighbouring edges must not read the same. */
export function formatEdge({ aggregate, binWidth }: Histogram, edge: number): string {
  if (aggregate.isSeconds) return edge === 0 ? '0' : formatSeconds(edge, unitFor(binWidth));
  return edge.toLocaleString('en-US', { maximumSignificantDigits: 15 });
}

/** A lane's histogram. Its axis is the measured field and not time, so it has labels of its own. */
export class HistogramChart {
  readonly element = make('div', { class: 'histogram' });

  constructor(private readonly className: string) {
    this.element.onpointerleave = hideTooltip;
  }

  show(histogram: Histogram, colour: string): void {
    const { bins, binWidth } = histogram;
    const most = Math.max(...bins.map(({ count }) => count));
    const bar = ({ from, to, count }: Bin): HTMLElement => {
      const title = `${formatEdge(histogram, from)} to under ${formatEdge(histogram, to)}`;
      const height = make('i');
      height.style.height = count > 0 ? `max(${(100 * count) / most}%, 1px)` : '0';
      const isLabelled = Math.round(from / binWidth) % binsPerLabel(bins.length) === 0;
      const label = isLabelled && make('span', { 'aria-hidden': true }, formatEdge(histogram, from));
      const element = make('li', { 'aria-label': `${title}: ${formatCount(count)}` }, height, label);
      element.onpointermove = element.onclick = ({ clientX, clientY }: MouseEvent) =>
        showTooltip(clientX, clientY, title, [{ name: 'documents', value: formatCount(count) }]);
      return element;
    };
    fill(
      this.element,
      make('b', { 'aria-hidden': true }, formatCount(most)),
      make('ol', { class: colour, 'aria-label': `${this.className} histogram` }, ...bins.map(bar)),
    );
  }
}
