import type { Key } from '../../api/attributes.js';
import type { Item, LaneData } from '../../api/lane/data.js';
import { aggregateWords } from '../../api/lane/aggregates.js';
import type { Range } from '../../calendar/range.js';
import { button, fill, make, setText } from '../dom.js';
import type { Frame } from '../frame.js';
import { BucketChart } from './bucket-chart.js';
import type { Scale } from './bucket-plot.js';
import { DocumentRows } from './document-rows.js';
import { OTHERS, type Series } from './palette.js';
import { formatValue } from './wording.js';

export interface TrackHost {
  select(id: string): void;
  zoomTo(range: Range): void;
  /** Narrows the lane to one row's value. */
  keep(key: Key): void;
}

/** A strip of documents or of buckets: a whole lane, or one of its named rows. */
class Track {
  readonly element = make('div', { class: 'track' });
  readonly content: DocumentRows | BucketChart;
  readonly name = make('span');
  readonly value = make('b');
  readonly label?: HTMLElement;

  constructor(isDocuments: boolean, key: Key | undefined, host: TrackHost) {
    this.content = isDocuments ? new DocumentRows(host.select) : new BucketChart(host.zoomTo);
    if (key !== undefined)
      this.label = button({ class: 'row-name' }, () => host.keep(key), this.name, this.value);
    fill(this.element, this.label, this.content.element);
  }

  close(): void {
    if (this.content instanceof BucketChart) this.content.clear();
    this.element.remove();
  }
}

/**
 * The rows that a lane draws. A row that was already shown keeps its elements, so that it keeps its focus and its
 * scroll position.
 */
export class Tracks {
  readonly element = make('div', { class: 'tracks' });
  private tracks = new Map<string, Track>();

  constructor(
    private readonly className: string,
    private readonly host: TrackHost,
  ) {}

  show(data: LaneData, series: readonly Series[], scale: Scale, frame: Frame): void {
    const { aggregate, rows } = data;
    const focused = this.element.contains(document.activeElement) && (document.activeElement as HTMLElement);
    const tracks = this.arrange(data);
    const seriesOf = (item: Item): Series => series.find(({ key }) => key === item.key) ?? OTHERS;
    for (const [i, { content, label, name, value }] of tracks.entries()) {
      const row = rows?.groups[i];
      const subject = row ? `${this.className}, ${row.name}` : this.className;
      if (row && label) {
        setText(name, row.name);
        setText(value, formatValue(aggregate, row.value));
        label.title = `${row.name}: ${aggregateWords(aggregate)} ${value.textContent}. Click to show only this.`;
      }
      if (content instanceof DocumentRows && 'items' in data) {
        content.element.ariaLabel = `${subject} documents`;
        content.show(data.items[i], seriesOf, frame, Boolean(row));
      } else if (content instanceof BucketChart && 'buckets' in data) {
        content.element.ariaLabel = `${subject} buckets. The up and down keys read them, and Enter zooms in.`;
        const { overlays } = data;
        content.show(
          { buckets: data.buckets[i], aggregate, series, overlays, scale, isRow: Boolean(row) },
          frame,
        );
      }
    }
    if (focused && !this.element.contains(document.activeElement))
      (focused.isConnected ? focused : tracks[0]?.content.element)?.focus({ preventScroll: true });
  }

  place(frame: Frame): void {
    for (const { content } of this.tracks.values()) content.place(frame);
  }

  highlight(selected: string | undefined): void {
    for (const { content } of this.tracks.values())
      if (content instanceof DocumentRows) content.highlight(selected);
  }

  clear(): void {
    for (const track of this.tracks.values()) track.close();
    this.tracks.clear();
  }

  private arrange(data: LaneData): Track[] {
    const before = this.tracks;
    const isDocuments = 'items' in data;
    this.tracks = new Map(
      (data.rows?.groups.map(({ key }) => key) ?? [undefined]).map((key) => {
        const id = JSON.stringify([isDocuments, data.rows?.attribute.name, key]);
        return [id, before.get(id) ?? new Track(isDocuments, key, this.host)];
      }),
    );
    for (const [id, track] of before) if (!this.tracks.has(id)) track.close();
    const tracks = [...this.tracks.values()];
    for (const [i, { element }] of tracks.entries())
      if (this.element.children[i] !== element)
        this.element.insertBefore(element, this.element.children[i] ?? null);
    this.element.classList.toggle('named', Boolean(data.rows));
    this.element.style.setProperty('--tracks', String(tracks.length));
    return tracks;
  }
}
