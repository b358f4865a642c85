import type { Survey } from '../api/survey.js';
import { formatRange } from '../calendar/format.js';
import { clamp, lengthOf, type Range, shareOf, showable, snugly, timeAt } from '../calendar/range.js';
import { byId } from './dom.js';
import type { Steering } from './gestures.js';

/** The strip under the lanes: all of the data, with the window on it as a handle. */
export class Overview {
  private readonly strip = byId('overview');
  private readonly handle = byId('overview-window');
  private extent?: Range;

  constructor(steering: Steering) {
    const { strip } = this;
    let grip = 0.5;
    const timeUnder = ({ clientX }: PointerEvent): number =>
      timeAt(this.extent!, clamp((clientX - strip.getBoundingClientRect().left) / strip.clientWidth, 0, 1));
    const carried = (event: PointerEvent): Range => {
      const length = lengthOf(steering.range()!);
      const start = timeUnder(event) - length * grip;
      return showable({ start, end: start + length });
    };
    strip.onpointerdown = (event) => {
      if (!this.extent || event.button !== 0) return;
      strip.setPointerCapture(event.pointerId);
      const share = shareOf(steering.range()!, timeUnder(event));
      grip = share >= 0 && share <= 1 ? share : 0.5;
      steering.glide(carried(event), true);
    };
    strip.onpointermove = (event) => {
      if (strip.hasPointerCapture(event.pointerId)) steering.drag(carried(event), false);
    };
  }

  show({ extent, density }: Survey, zone: string): void {
    const whole = (this.extent = extent && snugly(extent));
    this.strip.hidden = !extent;
    // Add a millisecond, because a range excludes its end and the data may have a point exactly there.
    const label = extent && formatRange({ ...extent, end: extent.end + 1 }, zone);
    byId('extent').textContent = label ? `All data: ${label}` : '';
    if (!whole) return;
    // The square root keeps a thin tail visible beside the bulk.
    const most = Math.max(...density.map(({ weight }) => weight)) || 1;
    const outline = density.map(
      ({ end, weight }) => `V${1 - 0.8 * Math.sqrt(weight / most)}H${shareOf(whole, end)}`,
    );
    byId('density').setAttribute('d', `M${shareOf(whole, density[0].start)} 1${outline.join('')}V1Z`);
  }

  place(range: Range): void {
    const { extent, handle } = this;
    if (!extent) return;
    const [left, right] = [range.start, range.end].map((time) => clamp(shareOf(extent, time), 0, 1));
    handle.style.left = `min(${left * 100}%, 100% - 4px)`;
    handle.style.width = `${(right - left) * 100}%`;
  }
}
