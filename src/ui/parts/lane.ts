import type { TimeClass } from '../api/catalog.js';
import { asking, type Moment } from '../api/client.js';
import {
  byChoices,
  type Item,
  type LaneData,
  type LaneRequest,
  readLane,
  showChoices,
} from '../api/lane-data.js';
import { formatCount } from '../calendar/format.js';
import type { Range } from '../calendar/range.js';
import { stepName } from '../calendar/steps.js';
import { Latest } from '../latest.js';
import { pause } from '../pause.js';
import { BucketChart } from './bucket-chart.js';
import { DocumentRows } from './document-rows.js';
import { failure, fill, make, setText, swatch } from './dom.js';
import type { Frame } from './frame.js';
import { type Series, seriesOf } from './palette.js';

export interface LaneHost {
  frame(): Frame;
  selected(): string | undefined;
  select(id: string): void;
  zoomTo(range: Range): void;
  choose(option: 'show' | 'by', field: string, value: string): void;
}

function summarize(data: LaneData, isPoints: boolean): string {
  const total = `${formatCount(data.total)} in view`;
  if ('items' in data)
    return data.items.length < data.total
      ? `${total} · the first ${formatCount(data.items.length)} drawn`
      : total;
  const [kind, field] = data.measure.split('.');
  const measure = { count: isPoints ? 'count' : 'active', peak: 'most at once' }[kind];
  return `${total} · ${measure ?? `average and range of ${field}`} per ${stepName(data.step)}`;
}

/** One class: a heading with its choices, over either its buckets or its documents. */
export class Lane {
  readonly element: HTMLElement;
  /** What it is drawing. */
  data?: LaneData;
  private readonly summary = make('p', { class: 'summary' }, 'Loading…');
  private readonly legend = make('ul', { class: 'legend' });
  private readonly body = make('div', { class: 'lane-body' }, make('p', { class: 'blank' }));
  private readonly selects: Record<'show' | 'by', HTMLSelectElement>;
  private readonly rows: DocumentRows;
  private readonly chart: BucketChart;
  private readonly loading = new Latest();

  constructor(
    readonly timeClass: TimeClass,
    private readonly colour: string,
    private readonly host: LaneHost,
  ) {
    const { name, field, type } = timeClass;
    const select = (
      option: 'show' | 'by',
      label: string,
      choices: Map<string, string>,
    ): HTMLSelectElement => {
      const options = [...choices].map(([value, text]) => make('option', { value }, text));
      const element = make('select', { 'aria-label': label }, ...options);
      element.hidden = choices.size < 2;
      element.onchange = () => host.choose(option, field, element.value);
      return element;
    };
    this.selects = {
      by: select('by', `Colour of ${name}`, byChoices(timeClass)),
      show: select('show', `What to draw for ${name}`, showChoices(timeClass)),
    };
    this.rows = new DocumentRows(host.select);
    this.chart = new BucketChart(host.zoomTo);
    this.rows.element.ariaLabel = `${name} documents`;
    this.chart.element.ariaLabel = `${name} buckets. The up and down keys read them, and Enter zooms in.`;
    const heading = make('h2', { title: type.description ?? undefined }, name);
    const choices = make('div', { class: 'choices' }, this.selects.by, this.selects.show);
    const header = make('header', {}, heading, this.summary, this.legend, choices);
    this.element = make(
      'section',
      { class: 'lane', 'aria-label': name, 'aria-busy': true },
      header,
      this.body,
    );
  }

  /** Abandons any earlier load. What is drawn stays until the answer comes. */
  load(request: LaneRequest, moment: Moment, delay = 0): Promise<void> {
    this.element.ariaBusy = 'true';
    this.selects.show.value = request.show;
    this.selects.by.value = request.by;
    return this.loading.run(
      async (signal) => {
        if (delay > 0) await pause(delay, signal);
        const data = await readLane(asking(moment, signal), request);
        this.present(data, summarize(data, request.isPoints));
        this.draw(data);
      },
      (error) => {
        this.present(undefined, '');
        this.hold(failure(error, () => void this.load(request, moment)));
      },
    );
  }

  place(frame: Frame): void {
    if (this.rows.element.isConnected) this.rows.place(frame);
    if (this.chart.element.isConnected) this.chart.place(frame);
  }

  highlight(): void {
    this.rows.highlight(this.host.selected());
  }

  close(): void {
    this.loading.cancel();
    this.chart.clear();
    this.element.remove();
  }

  private present(data: LaneData | undefined, summary: string): void {
    this.data = data;
    this.element.ariaBusy = 'false';
    setText(this.summary, summary);
    fill(this.legend);
  }

  private draw(data: LaneData): void {
    if (data.total === 0) return this.hold(make('p', { class: 'blank' }, 'Nothing in this window.'));
    const series = this.seriesIn(data);
    if (data.by) fill(this.legend, ...series.map(({ name, colour }) => make('li', {}, swatch(colour), name)));
    if ('buckets' in data) {
      this.hold(this.chart.element);
      return this.chart.show(data, series, this.host.frame());
    }
    this.hold(this.rows.element);
    const seriesFor = (item: Item): Series => series.find(({ category }) => category === item.category)!;
    this.rows.show(data.items, seriesFor, this.host.frame());
    this.highlight();
  }

  private seriesIn(data: LaneData): Series[] {
    if (!data.by) return [{ name: this.timeClass.name, colour: this.colour }];
    const hasAbsent =
      'items' in data
        ? data.items.some(({ category }) => category === null)
        : data.buckets.some(({ groups }) => groups?.has(null));
    return seriesOf(data.by, this.timeClass.categories.get(data.by)!, hasAbsent);
  }

  /** If the focus was in what goes, it stays in the lane. */
  private hold(content: HTMLElement): void {
    if (content.isConnected) return;
    const hadFocus = this.body.contains(document.activeElement);
    this.chart.clear();
    fill(this.body, content);
    if (!content.hasAttribute('tabindex')) content.tabIndex = -1;
    if (hadFocus) content.focus({ preventScroll: true });
  }
}
