import type { GraphQLSchema } from 'graphql';
import { queriesAt } from '../api/client.js';
import { type Details, type FieldValues, readDetails, type Value } from '../api/document.js';
import { sharedLinks } from '../api/related.js';
import { formatCount, formatDuration, formatInstant, formatWhen } from '../calendar/format.js';
import { type Range, rangeOf } from '../calendar/range.js';
import { Latest } from '../latest.js';
import { button, byId, changeDetector, failure, fill, make, rangeText } from './dom.js';
import { Relations, type Subject } from './relations.js';

export interface DetailsHost {
  select(id: string | undefined): void;
  /** Marks the document's span across the lanes. */
  mark(span: Range | undefined): void;
  reveal(span: Range): void;
}

/** The panel with one document's fields and relations. It takes the focus when it opens, and gives it back. */
export class DetailsPanel {
  private readonly panel = byId('details');
  private readonly loading = new Latest();
  private hasChanged = changeDetector();
  private open?: { readonly id: string; readonly relations: Relations };
  private reload = (): void => {};
  private opener: HTMLElement | null = null;

  constructor(private readonly host: DetailsHost) {
    byId('close-details').onclick = () => host.select(undefined);
    addEventListener('keydown', ({ key }) => {
      if (key === 'Escape' && this.open && !document.querySelector(':popover-open')) host.select(undefined);
    });
  }

  async load(subject: Subject, schema: GraphQLSchema): Promise<void> {
    const { id, moment, zone, classes } = subject;
    const [fields, related] = [byId('fields'), byId('related')];
    if (this.open?.id !== id) this.begin(id);
    this.reload = () => void this.load(subject, schema);
    const { relations } = this.open!;
    this.panel.ariaBusy = 'true';
    const work = async (signal: AbortSignal): Promise<void> => {
      const details = await readDetails(queriesAt(moment, signal), schema, id);
      if (this.hasChanged(details, zone))
        fill(fields, ...(details ? this.describe(details, zone) : missing(id)));
      this.host.mark(details?.when ? rangeOf(details.when) : undefined);
      if (details?.when && classes.length > 0) {
        if (!relations.element.isConnected) fill(related, relations.element);
        await relations.load(subject, sharedLinks(schema, details, classes), signal);
      } else fill(related);
      this.panel.ariaBusy = 'false';
    };
    await this.loading.run(work, (error) => {
      this.panel.ariaBusy = 'false';
      fill(related, failure(error, this.reload));
    });
  }

  close(): void {
    if (!this.open) return;
    if (this.panel.contains(document.activeElement)) this.opener?.focus({ preventScroll: true });
    this.loading.cancel();
    this.open = undefined;
    this.panel.hidden = true;
    this.panel.ariaBusy = 'false';
    this.host.mark(undefined);
  }

  private begin(id: string): void {
    const focused = document.activeElement as HTMLElement | null;
    if (!this.panel.contains(focused)) this.opener = focused;
    this.open = { id, relations: new Relations(this.host.select, () => this.reload()) };
    this.hasChanged = changeDetector();
    fill(byId('fields'), make('p', { class: 'id' }, id));
    fill(byId('related'));
    this.panel.hidden = false;
    this.panel.scrollTop = 0;
    this.panel.focus({ preventScroll: true });
  }

  private describe({ id, label, className, when, fields }: Details, zone: string): HTMLElement[] {
    const span = when && [
      make('p', {}, ...rangeText(formatWhen(when, zone))),
      make('span', { class: 'quiet' }, lengthInWords(when)),
      button({ class: 'link' }, () => this.host.reveal(rangeOf(when)), 'Zoom to it'),
    ];
    return [
      make('p', { class: 'kind' }, className),
      make('h2', {}, label),
      make('p', { class: 'id' }, id),
      ...(span ? [make('div', { class: 'when' }, ...span)] : []),
      make('dl', {}, ...fields.flatMap((field) => this.row(field, zone))),
    ];
  }

  private row({ name, description, values, more }: FieldValues, zone: string): HTMLElement[] {
    const write = (value: Value): HTMLElement => {
      if ('id' in value) return button({ class: 'link' }, () => this.host.select(value.id), value.label);
      if ('text' in value) return make('span', {}, value.text);
      return make('span', { title: value.instant }, formatInstant(value.instant, zone));
    };
    const note = values.length === 0 ? '—' : more > 0 && `and ${formatCount(more)} more`;
    return [
      make('dt', { title: description }, name),
      make('dd', {}, ...values.map(write), note && make('span', { class: 'quiet' }, note)),
    ];
  }
}

function lengthInWords({ start, end, duration }: NonNullable<Details['when']>): string {
  if (duration === null) return 'Open-ended';
  return start === end ? 'A point' : formatDuration(duration);
}

function missing(id: string): HTMLElement[] {
  return [
    make('h2', {}, 'Not found'),
    make('p', { class: 'quiet' }, `There is no document “${id}” at this commit.`),
  ];
}
