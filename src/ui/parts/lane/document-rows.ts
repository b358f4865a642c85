import type { Item } from '../../api/lane/data.js';
import { formatWhen } from '../../calendar/format.js';
import { button, make } from '../dom.js';
import { type Frame, pixelOf, placeAcross } from '../frame.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import { type Extent, packRows } from './pack-rows.js';
import { cssValue, type Series } from './palette.js';
import { ScrollCue } from './scroll-cue.js';

const DOT = 10;
const THINNEST = 4;
const PADDING = 14;
const ARROW = 14;
/**
 * In pixels. A label that would be narrower than `SHORTEST_LABEL` is left out, and a bar narrower than `SOLID` is
 * drawn in one colour.
 */
const SHORTEST_LABEL = 72;
const SOLID = 18;
/** Space is reserved for labels beside their marks only if the lane then needs no more rows than this. */
const ROOMY_ROWS = 6;

/** The height of a row in pixels, which must match marks.css. */
const ROW = 24;

const ruler = document.createElement('canvas').getContext('2d')!;

interface Mark {
  readonly element: HTMLButtonElement;
  readonly item: Item;
  readonly series: Series;
  readonly labelWidth: number;
  /** The top of its row, in pixels. */
  top: number;
  /** The mark after it in its row. */
  next?: Mark;
}

function extentOf({ start, end }: Item, frame: Frame): Extent {
  const left = pixelOf(frame, start);
  if (start === end) return { left: left - DOT / 2, right: left + DOT / 2 };
  const right = Math.max(pixelOf(frame, end), left + THINNEST);
  // A mark that barely intersects the window is still drawn wide enough to see.
  if (end <= frame.range.start || start >= frame.range.end) return { left, right };
  return { left: Math.min(left, frame.width - THINNEST), right: Math.max(right, THINNEST) };
}

/** A lane's documents, each a button. The lane is one stop for Tab; the up and down keys go through it in order. */
export class DocumentRows {
  private readonly canvas = make('div', { class: 'marks' });
  private readonly scroller = make('div', { class: 'rows', tabindex: -1 }, this.canvas);
  private readonly cue = new ScrollCue(this.scroller, () => [...this.marks.values()].map(({ top }) => top));
  readonly element = make(
    'div',
    { class: 'documents', role: 'group', tabindex: -1 },
    this.scroller,
    ...this.cue.elements,
  );
  private marks = new Map<string, Mark>();
  private zone = 'UTC';
  private highlighted?: HTMLElement;

  constructor(private readonly select: (id: string) => void) {
    this.element.addEventListener('keydown', (event) => {
      const { previousElementSibling: ArrowUp, nextElementSibling: ArrowDown } = event.target as Element;
      const { firstElementChild: Home, lastElementChild: End } = this.canvas;
      const target = { ArrowUp, ArrowDown, Home, End }[event.key];
      if (target === undefined) return;
      event.preventDefault();
      (target as HTMLElement | null)?.focus();
    });
  }

  /** A document that was already shown keeps its element, so that it keeps the focus. */
  show(items: readonly Item[], seriesOf: (item: Item) => Series, frame: Frame, isOneOfMany: boolean): void {
    ruler.font = `12px ${cssValue('font')}`;
    const before = this.marks;
    const hadFocus = this.canvas.contains(document.activeElement);
    this.marks = new Map();
    for (const item of items) {
      const element = before.get(item.id)?.element ?? this.markFor(item.id);
      const series = seriesOf(item);
      element.className = `mark ${series.colour}`;
      element.classList.toggle('point', item.start === item.end);
      element.classList.toggle('open-start', item.start === -Infinity);
      element.classList.toggle('open-end', item.end === Infinity);
      element.firstChild!.textContent = item.label;
      element.ariaLabel = `${item.label}, ${formatWhen(item.when, frame.zone)}`;
      this.marks.set(item.id, {
        element,
        item,
        series,
        top: 0,
        labelWidth: ruler.measureText(item.label).width,
      });
    }
    for (const [id, { element }] of before) if (!this.marks.has(id)) element.remove();
    let cursor = this.canvas.firstChild;
    for (const { element } of this.marks.values()) {
      if (element === cursor) cursor = cursor.nextSibling;
      else this.canvas.insertBefore(element, cursor);
    }
    const stop =
      this.canvas.querySelector<HTMLElement>('[tabindex="0"]') ?? this.canvas.querySelector('button');
    stop?.setAttribute('tabindex', '0');
    this.pack(frame, isOneOfMany);
    this.place(frame);
    this.cue.update();
    if (hadFocus && !this.canvas.contains(document.activeElement)) stop?.focus({ preventScroll: true });
  }

  /** Moves the marks across. They keep their rows until the next `show`. */
  place(frame: Frame): void {
    this.zone = frame.zone;
    this.canvas.style.width = `${frame.width}px`;
    for (const { element, item, labelWidth, next } of this.marks.values()) {
      const { left, right } = extentOf(item, frame);
      placeAcross(element, left, right - left);
      const arrows = [item.start, item.end].filter((time) => !Number.isFinite(time)).length;
      const inside = Math.min(right, frame.width) - Math.max(left, 0) - PADDING - arrows * ARROW;
      const after =
        Math.min(next ? extentOf(next.item, frame).left : Infinity, frame.width) - right - PADDING;
      const isAfter = inside < labelWidth && after >= labelWidth - 1 && right > 0;
      const room = isAfter ? after : inside;
      const { style } = element.firstChild as HTMLElement;
      style.display = room < Math.min(labelWidth - 1, SHORTEST_LABEL) ? 'none' : '';
      style.left = `${isAfter ? right - left : Math.max(-left, 0)}px`;
      style.maxWidth = `${room + PADDING}px`;
      element.classList.toggle('thin', right - left < SOLID + arrows * ARROW);
    }
  }

  /** A newly selected mark is scrolled to, once. */
  highlight(selected: string | undefined): void {
    for (const [id, { element }] of this.marks) element.ariaPressed = String(id === selected);
    const mark = selected === undefined ? undefined : this.marks.get(selected)?.element;
    if (mark && mark !== this.highlighted) mark.scrollIntoView({ block: 'nearest' });
    this.highlighted = mark;
  }

  private pack(frame: Frame, isOneOfMany: boolean): void {
    const marks = [...this.marks.values()];
    const tight = marks.map(({ item }) => extentOf(item, frame));
    const roomy = tight.map(({ left, right }, i) => {
      const needed = marks[i].labelWidth + PADDING;
      return { left, right: right - Math.max(left, 0) >= needed ? right : right + needed };
    });
    const labels = marks.map(({ item }) => item.label);
    const entities = marks.map(({ item }) => item.entity);
    const [tightRows, roomyRows] = [tight, roomy].map((extents) => packRows(extents, labels, entities));
    const count = (rows: number[]): number => Math.max(0, ...rows) + 1;
    // A chain of spans that meet reads best on one line.
    const isChain =
      marks.length > 2 && marks.every(({ item }, i) => !i || marks[i - 1].item.end === item.start);
    const isRoomy =
      count(roomyRows) <= Math.max(isOneOfMany ? 1 : ROOMY_ROWS, count(tightRows) * 1.25) && !isChain;
    const rows = isRoomy ? roomyRows : tightRows;
    const last: Mark[] = [];
    for (const [i, mark] of marks.entries()) {
      mark.element.style.setProperty('--row', String(rows[i]));
      mark.top = rows[i] * ROW;
      if (last[rows[i]]) last[rows[i]].next = mark;
      last[rows[i]] = mark;
    }
    this.element.style.setProperty('--rows', String(count(rows)));
  }

  private markFor(id: string): HTMLButtonElement {
    const element = button({ tabindex: -1, 'data-id': id }, () => this.select(id), make('span'));
    const explain = (x: number, y: number): void => {
      const { item, series } = this.marks.get(id)!;
      const rows = [{ name: formatWhen(item.when, this.zone) }, ...(item.key === undefined ? [] : [series])];
      showTooltip(x, y, item.label, rows);
    };
    element.onpointermove = ({ clientX, clientY, buttons }) => buttons || explain(clientX, clientY);
    element.onfocus = () => {
      this.canvas.querySelector('[tabindex="0"]')?.setAttribute('tabindex', '-1');
      element.tabIndex = 0;
      const { left, bottom } = element.getBoundingClientRect();
      if (element.matches(':focus-visible')) explain(left, bottom - DOT);
    };
    element.onpointerleave = element.onblur = hideTooltip;
    return element;
  }
}
