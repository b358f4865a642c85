import type { Key } from '../../api/attributes.js';
import type { TimeClass } from '../../api/catalog.js';
import { hasCode } from '../../api/client.js';
import { queryOf } from '../../api/lane/copy.js';
import type { LaneData, LaneRequest, Ranking } from '../../api/lane/data.js';
import { readLane } from '../../api/lane/read.js';
import { testOf } from '../../api/lane/settings.js';
import { BAD_VALUE, isAccepted } from '../../api/lane/suggestions.js';
import { type Condition, expectedByServer } from '../../api/where.js';
import type { Range } from '../../calendar/range.js';
import { Latest } from '../../latest.js';
import { pause } from '../../pause.js';
import { ignored, type LaneOptions, type View } from '../../view.js';
import { button, changeDetector, failure, fill, make, setText, swatch } from '../dom.js';
import type { Frame } from '../frame.js';
import { showNotices } from '../messages.js';
import { type Scale, scaleOf } from './bucket-plot.js';
import { Conditions, keeping } from './conditions.js';
import { Controls } from './controls.js';
import { openFilterMenu } from './filter-menu.js';
import { HistogramChart } from './histogram-chart.js';
import { overlayColour, Palette, type Series } from './palette.js';
import { openQueryMenu } from './query-menu.js';
import { Tracks } from './tracks.js';
import { summarize } from './wording.js';

export interface LaneHost {
  frame(): Frame;
  view(): View;
  select(id: string): void;
  zoomTo(range: Range): void;
  /** With `isStep`, the change gets its own entry in the browser's history. */
  choose(field: string, options: LaneOptions, isStep?: boolean): void;
}

/** One class: a heading with its choices, over either its buckets or its documents. */
export class Lane {
  readonly element: HTMLElement;
  /** What the lane is showing. */
  data?: LaneData;
  private request!: LaneRequest;
  private readonly summary = make('p', { class: 'summary' }, 'Loading…');
  private readonly legend = make('ul', { class: 'legend' });
  private readonly body = make('div', { class: 'lane-body' }, make('p', { class: 'blank' }));
  private readonly conditions = new Conditions((conditions) => this.filter(conditions));
  private readonly controls: Controls;
  private readonly tracks: Tracks;
  private readonly histogram: HistogramChart;
  private readonly palette = new Palette();
  private readonly hasLegendChanged = changeDetector();
  private readonly loading = new Latest();

  constructor(
    readonly timeClass: TimeClass,
    private readonly colour: string,
    private readonly host: LaneHost,
  ) {
    const { name, field, type } = timeClass;
    this.controls = new Controls(timeClass, {
      choose: (options, isStep) => host.choose(field, options, isStep),
      filter: (source) => openFilterMenu(source, this.request, (all) => this.filter(all)),
      copy: (source) => this.data && void openQueryMenu(source, queryOf([this.data])),
    });
    this.tracks = new Tracks(name, { ...host, keep: (key) => this.keep(this.data?.rows, key) });
    this.histogram = new HistogramChart(name);
    const heading = make('h2', { title: type.description ?? undefined }, name);
    const about = make('div', { class: 'about' }, this.summary, this.conditions.element, this.legend);
    about.append(this.controls.overlays);
    const header = make('header', {}, heading, this.controls.toggle, this.controls.element, about);
    this.element = make(
      'section',
      { class: 'lane', 'aria-label': name, 'aria-busy': true },
      header,
      this.body,
    );
  }

  /** Abandons any earlier load. What is drawn stays until the answer comes. */
  load(request: LaneRequest, delay = 0): Promise<void> {
    this.request = request;
    this.element.ariaBusy = 'true';
    this.controls.show(request, this.data);
    this.conditions.show(request.conditions, request.moment);
    return this.loading.run(
      async (signal) => {
        if (delay > 0) await pause(delay, signal);
        const data = await readLane(request, signal).catch((error) => this.dropRefused(error, signal));
        if (!data) return;
        this.controls.show(request, data);
        this.draw(data, request);
      },
      (error) => {
        this.present(undefined, '');
        this.showLegend([]);
        this.hold(failure(error, () => void this.load(request)));
      },
    );
  }

  place(frame: Frame): void {
    this.tracks.place(frame);
  }

  highlight(): void {
    this.tracks.highlight(this.host.view().selected);
  }

  close(): void {
    this.loading.cancel();
    this.tracks.clear();
    this.element.remove();
  }

  private filter(conditions: readonly Condition[]): void {
    this.host.choose(this.timeClass.field, { where: conditions.map(testOf) });
  }

  private keep(ranking: Ranking | undefined, key: Key): void {
    if (ranking) this.filter(keeping(this.request.conditions, ranking.attribute, key));
  }

  /** If the server refused some conditions from the address, this gives a notice for each and loads without them. */
  private async dropRefused(error: unknown, signal: AbortSignal): Promise<undefined> {
    const { request, timeClass } = this;
    if (!hasCode(error, ...BAD_VALUE)) throw error;
    const verdicts = await Promise.all(request.conditions.map((each) => isAccepted(request, each, signal)));
    const refused = request.conditions.filter((_, i) => !verdicts[i]);
    if (refused.length === 0) throw error;
    const notice = (condition: Condition): string => {
      const [test, value] = testOf(condition);
      return ignored(`where.${timeClass.field}.${test}`, value, expectedByServer(condition));
    };
    showNotices(refused.map(notice));
    const kept = request.conditions.filter((_, i) => verdicts[i]);
    this.host.choose(timeClass.field, { where: kept.map(testOf) }, false);
  }

  private present(data: LaneData | undefined, summary: string): void {
    this.data = data;
    this.element.ariaBusy = 'false';
    setText(this.summary, summary);
  }

  private draw(data: LaneData, request: LaneRequest): void {
    const { conditions, search } = request;
    const split = data.series ? this.palette.seriesOf(data.series, data.aggregate.isAdditive) : [];
    const series = split.length > 0 ? split : [{ name: this.timeClass.name, colour: this.colour }];
    const scale: Scale = 'buckets' in data ? scaleOf(data, series) : [0, 1];
    const overlays = 'buckets' in data ? data.overlays : [];
    this.present(data, summarize(data, request, scale));
    this.showLegend([
      ...split,
      ...overlays.map((each) => ({ name: each.name, colour: overlayColour(each) })),
    ]);
    if (data.count === 0 || data.rows?.groups.length === 0) {
      const text =
        conditions.length > 0 || search ? 'Nothing matches in this window.' : 'Nothing in this window.';
      return this.hold(make('p', { class: 'blank' }, text));
    }
    if ('bins' in data) {
      if (data.bins.length === 0)
        return this.hold(make('p', { class: 'blank' }, 'None of these has a value.'));
      this.hold(this.histogram.element);
      return this.histogram.show(data, this.colour);
    }
    this.hold(this.tracks.element);
    this.tracks.show(data, series, scale, this.host.frame());
    this.highlight();
  }

  private showLegend(series: readonly Series[]): void {
    const entry = ({ key, name, colour }: Series): HTMLElement => {
      const parts = [swatch(colour), make('span', {}, name)];
      if (key === undefined) return make('li', {}, ...parts);
      return make(
        'li',
        {},
        button({ title: `Show only ${name}` }, () => this.keep(this.data?.series, key), ...parts),
      );
    };
    if (this.hasLegendChanged(series)) fill(this.legend, ...series.map(entry));
  }

  /** Replaces the lane's body. If the focus was in the old body, it stays in the lane. */
  private hold(content: HTMLElement): void {
    if (content.isConnected) return;
    const hadFocus = this.body.contains(document.activeElement);
    this.tracks.clear();
    fill(this.body, content);
    content.tabIndex = -1;
    if (hadFocus) content.focus({ preventScroll: true });
  }
}
