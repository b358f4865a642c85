import { graphiqlLink } from '../api/graphiql.js';
import { formatRange } from '../calendar/format.js';
import type { Range } from '../calendar/range.js';
import { choiceFor, type Scene } from '../scene.js';
import type { View } from '../view.js';
import { drawAxis } from './axis.js';
import { byId, setText } from './dom.js';
import type { Frame } from './frame.js';
import { listenForGestures, type Steering } from './gestures.js';
import { Lane, type LaneHost } from './lane.js';
import { Overview } from './overview.js';
import { laneColour } from './palette.js';
import { listenForRange } from './toolbar.js';

export interface ChartHost extends Pick<LaneHost, 'select' | 'choose'> {
  view(): View;
  /** The user has moved the window. A jump is worth a place in the browser's history. */
  moved(range: Range, isJump: boolean): void;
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
  /** Where the window is going, and where it is drawn. They differ during a glide. */
  private target?: Range;
  private drawn!: Range;
  private width = 0;
  private marked?: Range;
  private animation = 0;

  constructor(private readonly host: ChartHost) {
    const steering: Steering = {
      range: () => this.target,
      drag: (range) => this.move(range, 0, false),
      glide: (range) => this.move(range, GLIDE, false),
      fit: host.fit,
    };
    this.overview = new Overview(steering);
    listenForGestures(steering);
    listenForRange(() => this.target && this.frame(), this.jump);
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
    if (range !== this.target) this.target = this.drawn = range;
    this.keepLanes(scene);
    this.overview.show(scene.survey, scene.zone);
    this.draw();
    return this.load();
  }

  clear(): void {
    for (const lane of this.lanes.splice(0)) lane.close();
    cancelAnimationFrame(this.animation);
    this.target = undefined;
    byId<HTMLAnchorElement>('graphiql').href = graphiqlLink([], undefined);
  }

  readonly jump = (range: Range): void => this.move(range, GLIDE, true);

  /** Marks the selected document, and its span if it has one. */
  mark(span: Range | undefined): void {
    this.marked = span;
    for (const lane of this.lanes) lane.highlight();
    if (this.target) drawAxis(this.frame(), span);
  }

  async load(delay = 0): Promise<void> {
    const { scene, target: range, width } = this;
    if (!scene || !range) return;
    const view = this.host.view();
    const loads = this.lanes.map(async (lane) => {
      const { timeClass } = lane;
      const [show, by] = [choiceFor(view, 'show', timeClass), choiceFor(view, 'by', timeClass)];
      const isPoints = scene.survey.points.has(timeClass.field);
      await lane.load({ timeClass, range, zone: scene.zone, width, isPoints, show, by }, scene.moment, delay);
      if (this.lanes.some(({ element }) => element.ariaBusy === 'true')) return;
      const drawn = this.lanes.flatMap(({ data }) => data ?? []);
      byId<HTMLAnchorElement>('graphiql').href = graphiqlLink(drawn, scene.moment.commit);
    });
    await Promise.all(loads);
  }

  private readonly frame = (): Frame => ({ range: this.drawn, zone: this.scene!.zone, width: this.width });

  private keepLanes({ classes, catalog }: Scene): void {
    const { select, choose, view } = this.host;
    const host = { select, choose, frame: this.frame, selected: () => view().selected, zoomTo: this.jump };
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

  private move(to: Range, millis: number, isJump: boolean): void {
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
    this.host.moved(to, isJump);
    // Rows are packed for the window as it is drawn, so the glide must be over first.
    void this.load(isInstant ? SETTLE : millis);
  }

  private draw(): void {
    this.width = Math.max(byId('axis').clientWidth, 1);
    const frame = this.frame();
    setText(byId('range'), formatRange(this.target!, frame.zone));
    drawAxis(frame, this.marked);
    this.overview.place(frame.range);
    for (const lane of this.lanes) lane.place(frame);
  }
}
