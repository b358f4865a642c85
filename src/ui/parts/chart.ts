import { graphiqlLink, queryOf } from '../api/lane/copy.js';
import { readSettings } from '../api/lane/settings.js';
import type { Range } from '../calendar/range.js';
import type { Written } from '../calendar/relative.js';
import type { Scene } from '../scene.js';
import type { View } from '../view.js';
import { drawAxis } from './axis.js';
import { byId } from './dom.js';
import type { Frame } from './frame.js';
import { listenForGestures, type Steering } from './gestures.js';
import { Lane, type LaneHost } from './lane/lane.js';
import { laneColour } from './lane/palette.js';
import { Overview } from './overview.js';
import { listenForWindow, showWindow } from './window-menu.js';

export interface ChartHost extends Pick<LaneHost, 'select' | 'choose'> {
  view(): View;
  /** The user has moved the window. With `isStep`, the move gets its own entry in the browser's history. */
  moved(range: Range, isStep: boolean): void;
  /** The user has chosen a rolling window. */
  roll(rolling: Written): void;
  fit(): void;
}

const GLIDE = 180;
/** How long the window must be still before its data is asked for. */
const SETTLE = 90;

/** The axis, the lanes and the overview, kept on one window. */
export class Chart {
  private readonly overview: Overview;
  private lanes: Lane[] = [];
  private scene?: Scene;
  /**
   * `target` is the window that is being moved to, and `drawn` is the one on the screen. They differ during an
   * animation.
   */
  private target?: Range;
  private drawn!: Range;
  private width = 0;
  private marked?: Range;
  private animation = 0;

  constructor(private readonly host: ChartHost) {
    const steering: Steering = {
      range: () => this.target,
      drag: (range, isStep) => this.move(range, 0, isStep),
      glide: (range, isStep) => this.move(range, GLIDE, isStep),
      fit: host.fit,
    };
    this.overview = new Overview(steering);
    listenForGestures(steering);
    listenForWindow({
      frame: this.frame,
      rolling: () => host.view().rolling,
      jump: this.jump,
      roll: host.roll,
    });
    new ResizeObserver(() => {
      const { width } = this;
      if (this.target) this.draw();
      if (width !== this.width) void this.load(SETTLE);
    }).observe(byId('axis'));
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => void this.load());
  }

  /** Resolves when every lane has been drawn. */
  show(scene: Scene, range: Range): Promise<void> {
    this.scene = scene;
    if (range !== this.target) {
      cancelAnimationFrame(this.animation);
      this.target = this.drawn = range;
    }
    this.keepLanes(scene);
    this.overview.show(scene.survey, scene.zone);
    this.draw();
    return this.load();
  }

  /**
   * Advances a rolling window, unless a lane is still loading. Otherwise a slow lane would be restarted forever and
   * never drawn.
   */
  async roll(range: Range): Promise<void> {
    if (this.target && !this.isBusy()) await this.show(this.scene!, range);
  }

  clear(): void {
    for (const lane of this.lanes.splice(0)) lane.close();
    cancelAnimationFrame(this.animation);
    this.target = undefined;
    this.linkToGraphiql();
  }

  readonly jump = (range: Range): void => this.move(range, GLIDE, true);

  /** Marks the selected document, and its span if it has one. */
  mark(span: Range | undefined): void {
    this.marked = span;
    for (const lane of this.lanes) lane.highlight();
    if (this.target) drawAxis(this.frame(), span);
  }

  /** Reads every lane again, or only the one of this field. */
  async load(delay = 0, only?: string): Promise<void> {
    const { scene, target: range } = this;
    if (!scene || !range) return;
    const options = this.host.view().lanes;
    const settings = this.lanes.map(
      ({ timeClass }) => readSettings(timeClass, options.get(timeClass.field)).settings,
    );
    // The names of rows need a wider gutter, which all the lanes share.
    const before = this.width;
    document.documentElement.classList.toggle(
      'named-rows',
      settings.some(({ rows }) => rows),
    );
    if (byId('axis').clientWidth !== before) this.draw();
    const loads = this.lanes.map(async (lane, i) => {
      const { timeClass } = lane;
      if (only && only !== timeClass.field && this.width === before) return;
      const { zone, survey, moment } = scene;
      const [isPoints, startField] = [survey.points.has(timeClass.field), survey.starts.get(timeClass.field)];
      const request = {
        ...settings[i],
        timeClass,
        moment,
        range,
        zone,
        width: this.width,
        isPoints,
        startField,
      };
      await lane.load(request, delay);
      if (!this.isBusy()) this.linkToGraphiql();
    });
    await Promise.all(loads);
  }

  private linkToGraphiql(): void {
    const drawn = this.lanes.flatMap(({ data }) => data ?? []);
    byId<HTMLAnchorElement>('graphiql').href = drawn.length > 0 ? graphiqlLink(queryOf(drawn)) : 'graphql';
  }

  private isBusy(): boolean {
    return this.lanes.some(({ element }) => element.ariaBusy === 'true');
  }

  private readonly frame = (): Frame => ({ range: this.drawn, zone: this.scene!.zone, width: this.width });

  private keepLanes({ classes, catalog }: Scene): void {
    const { select, choose, view } = this.host;
    const host = { select, choose, frame: this.frame, view, zoomTo: this.jump };
    for (const lane of this.lanes) if (!classes.includes(lane.timeClass)) lane.close();
    this.lanes = classes.map(
      (each) =>
        this.lanes.find(({ timeClass }) => timeClass === each) ??
        new Lane(each, laneColour(catalog.classes.indexOf(each)), host),
    );
    const list = byId('lanes');
    list.style.setProperty('--lanes', String(classes.length));
    for (const [i, { element }] of this.lanes.entries())
      if (!element.isConnected) list.insertBefore(element, list.children[i] ?? null);
  }

  private move(to: Range, millis: number, isStep: boolean): void {
    if (!this.target) return;
    const [from, began] = [this.drawn, performance.now()];
    const isInstant = millis === 0 || matchMedia('(prefers-reduced-motion: reduce)').matches;
    this.target = to;
    const step = (): void => {
      const left = isInstant ? 0 : Math.max(1 - (performance.now() - began) / millis, 0) ** 3;
      const between = (side: keyof Range): number => this.target![side] + (from[side] - to[side]) * left;
      this.drawn = { start: between('start'), end: between('end') };
      this.draw();
      if (left > 0) this.animation = requestAnimationFrame(step);
    };
    cancelAnimationFrame(this.animation);
    this.animation = requestAnimationFrame(step);
    this.host.moved(to, isStep);
    // Wait for the animation to end, because documents are packed into rows for the window as it is drawn.
    void this.load(isInstant ? SETTLE : millis);
  }

  private draw(): void {
    this.width = Math.max(byId('axis').clientWidth, 1);
    const frame = this.frame();
    showWindow(this.target!, this.host.view().rolling, frame.zone);
    drawAxis(frame, this.marked);
    this.overview.place(frame.range);
    for (const lane of this.lanes) lane.place(frame);
  }
}
