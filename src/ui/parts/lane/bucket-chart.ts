import type uPlot from 'uplot';
import type { Bucket } from '../../api/lane/data.js';
import { formatBucket } from '../../calendar/format.js';
import { clamp, framing, type Range, timeAt } from '../../calendar/range.js';
import { make } from '../dom.js';
import { type Frame, pixelOf, placeAcross } from '../frame.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import { type Drawing, plotBuckets } from './bucket-plot.js';
import { describeBucket } from './wording.js';

/** A lane's buckets. Pointing, tapping or the up and down keys show a bucket's values. A click or Enter zooms to it. */
export class BucketChart {
  readonly element = make('div', { class: 'buckets', role: 'application', tabindex: 0 });
  private readonly cursor = this.element.appendChild(make('div', { class: 'cursor', hidden: true }));
  private readonly spoken = this.element.appendChild(make('p', { class: 'unseen', 'aria-live': 'polite' }));
  private shown?: Drawing & { readonly plot: uPlot };
  private frame!: Frame;
  private current?: Bucket;
  private y = 0;
  private isTouch = false;

  constructor(zoomTo: (range: Range) => void) {
    const { element } = this;
    const under = ({ clientX }: MouseEvent): Bucket | undefined => {
      const { range, width } = this.frame;
      const time = timeAt(range, 1 - (element.getBoundingClientRect().right - clientX) / width);
      return this.visible().find(({ start, end }) => start <= time && time < end);
    };
    const enter = (bucket: Bucket | undefined): void => bucket && zoomTo(framing(bucket, 0.25));
    element.onpointermove = (event) => this.point(event.buttons ? undefined : under(event), event.clientY);
    element.onpointerleave = element.onblur = () => this.point(undefined);
    new ResizeObserver(() => this.shown && this.place(this.frame)).observe(element);
    // A finger cannot hover, so a tap takes the place of pointing. A pinch still zooms.
    element.onpointerdown = ({ pointerType }) => void (this.isTouch = pointerType === 'touch');
    element.onclick = (event) => {
      if (this.isTouch) this.spoken.textContent = this.point(under(event), event.clientY);
      else enter(under(event));
    };
    element.onkeydown = (event) => {
      if (event.key === 'Enter') return enter(this.current);
      const buckets = this.visible();
      const at = buckets.indexOf(this.current!);
      const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: Infinity }[event.key];
      if (to === undefined) return;
      event.preventDefault();
      const bucket = buckets[clamp(to, 0, buckets.length - 1)];
      this.spoken.textContent = this.point(bucket, element.getBoundingClientRect().top);
    };
  }

  /** The bucket whose values were showing keeps its tooltip, since a live lane may be drawn again at any time. */
  show(drawing: Drawing, frame: Frame): void {
    const { current } = this;
    this.clear();
    this.shown = { ...drawing, plot: plotBuckets(drawing, this.element) };
    this.current = current;
    this.place(frame);
  }

  place(frame: Frame): void {
    this.frame = frame;
    const { start, end } = this.current ?? {};
    this.point(
      this.visible().find((bucket) => bucket.start === start && bucket.end === end),
      this.y,
    );
    const { clientWidth: width, clientHeight: height } = this.element;
    const plot = this.shown?.plot;
    if (plot && (plot.width !== width || plot.height !== height)) plot.setSize({ width, height });
    plot?.setScale('x', { min: frame.range.start, max: frame.range.end });
  }

  clear(): void {
    this.point(undefined);
    this.shown?.plot.destroy();
    this.shown = undefined;
  }

  private visible(): Bucket[] {
    const { range } = this.frame;
    return (this.shown?.buckets ?? []).filter(({ start, end }) => end > range.start && start < range.end);
  }

  /** Returns what the tooltip says. */
  private point(bucket: Bucket | undefined, y = 0): string {
    if (this.current && !bucket) hideTooltip();
    [this.current, this.y] = [bucket, y];
    this.cursor.hidden = !bucket;
    if (!bucket) return '';
    const { frame } = this;
    const [left, right] = [bucket.start, bucket.end].map((time) =>
      clamp(pixelOf(frame, time), 0, frame.width),
    );
    placeAcross(this.cursor, left, right - left);
    const [title, rows] = [formatBucket(bucket, frame.zone), describeBucket(bucket, this.shown!)];
    // Beside a finger, the tooltip would be under the hand and over the bars.
    const box = this.cursor.getBoundingClientRect();
    showTooltip(box.right, this.isTouch ? box.top : y, title, rows, this.isTouch);
    return `${title}: ${rows.map(({ name, value }) => `${name} ${value}`).join(', ')}`;
  }
}
