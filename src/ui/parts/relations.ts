import type { TimeClass } from '../api/catalog.js';
import { asking, type Moment } from '../api/client.js';
import { countRelated, listRelated, type TimedLink } from '../api/related.js';
import { formatCount, formatWhen } from '../calendar/format.js';
import { Latest } from '../latest.js';
import { button, changeDetector, failure, fill, make } from './dom.js';
import { placeAcross } from './frame.js';

/** What the details are read from and shown in. */
export interface Subject {
  readonly id: string;
  readonly moment: Moment;
  readonly zone: string;
  readonly classes: readonly TimeClass[];
}

/** Allen's 13, from the earliest other span to the latest, each with where that lies if this one is from 12 to 28. */
const RELATIONS: Record<string, readonly [words: string, start: number, end: number]> = {
  after: ['is after', 0, 8],
  metBy: ['is met by', 2, 12],
  overlappedBy: ['is overlapped by', 4, 19],
  finishes: ['finishes', 4, 28],
  during: ['is during', 4, 36],
  startedBy: ['is started by', 12, 20],
  equals: ['equals', 12, 28],
  starts: ['starts', 12, 36],
  contains: ['contains', 16, 24],
  finishedBy: ['is finished by', 20, 28],
  overlaps: ['overlaps', 21, 36],
  meets: ['meets', 28, 38],
  before: ['is before', 32, 40],
};
const [FIRST_PAGE, MOST] = [8, 1000];

/** One relation, which opens to list its documents by class. */
class RelationRow {
  readonly element: HTMLDetailsElement;
  private readonly total = make('b');
  private readonly list = make('div', { class: 'related' });
  private readonly sizes = new Map<string, number>();
  private readonly loading = new Latest();
  private readonly hasChanged = changeDetector();
  private shown?: { readonly subject: Subject; readonly counts: readonly number[] };

  constructor(
    private readonly relation: string,
    private readonly select: (id: string) => void,
  ) {
    const [words, start, end] = RELATIONS[relation];
    const other = make('i');
    placeAcross(other, start, end - start);
    const glyph = make('span', { class: 'glyph' }, other);
    const summary = make('summary', {}, glyph, make('span', {}, words), ' ', this.total);
    this.element = make('details', { 'data-relation': relation }, summary, this.list);
    this.element.ontoggle = () => void this.load();
  }

  show(subject: Subject, counts: readonly number[]): Promise<void> {
    this.shown = { subject, counts };
    const total = counts.reduce((sum, count) => sum + count, 0);
    this.total.textContent = formatCount(total);
    this.element.classList.toggle('none', total === 0);
    return this.load();
  }

  private async load(): Promise<void> {
    if (!this.element.open || !this.shown) return;
    const { subject, counts } = this.shown;
    const { id, moment, zone, classes } = subject;
    const work = async (signal: AbortSignal): Promise<void> => {
      const read = (each: TimeClass): Promise<TimedLink[]> =>
        listRelated(
          asking(moment, signal),
          id,
          this.relation,
          each,
          this.sizes.get(each.field) ?? FIRST_PAGE,
        );
      const lists = await Promise.all(classes.map((each, i) => (counts[i] === 0 ? [] : read(each))));
      if (!this.hasChanged(lists, counts, zone)) return;
      const groups = lists.flatMap((links, i) => this.group(classes[i], links, counts[i], zone));
      fill(this.list, ...groups, groups.length === 0 && make('p', { class: 'quiet' }, 'Nothing.'));
    };
    await this.loading.run(work, (error) => {
      // Forgets the last lists, so that the same ones replace this failure.
      this.hasChanged();
      fill(
        this.list,
        failure(error, () => void this.load()),
      );
    });
  }

  /** The documents of one class, of which there are `count` in all. */
  private group(
    { name, field }: TimeClass,
    links: readonly TimedLink[],
    count: number,
    zone: string,
  ): HTMLElement[] {
    if (links.length === 0) return [];
    const more = (): void => {
      this.sizes.set(field, Math.min(links.length * 4, MOST));
      this.element.querySelector('summary')!.focus({ preventScroll: true });
      void this.load();
    };
    const entry = ({ id, label, when }: TimedLink): HTMLElement =>
      button({ class: 'entry' }, () => this.select(id), label, make('small', {}, formatWhen(when, zone)));
    return [
      make('h4', {}, `${name} · ${formatCount(count)}`),
      ...links.map(entry),
      ...(links.length < Math.min(count, MOST) ? [button({ class: 'link' }, more, 'Show more')] : []),
    ];
  }
}

/** What one document stands in each of Allen's relations to, among the classes that are shown. */
export class Relations {
  readonly element: HTMLElement;
  private readonly rows: Map<string, RelationRow>;

  constructor(select: (id: string) => void) {
    this.rows = new Map(Object.keys(RELATIONS).map((name) => [name, new RelationRow(name, select)]));
    const rows = [...this.rows.values()].map(({ element }) => element);
    const heading = make('h3', {}, 'In time, it…');
    this.element = make('section', { class: 'relations', 'aria-label': 'Allen relations' }, heading, ...rows);
  }

  async load(subject: Subject, signal: AbortSignal): Promise<void> {
    const { id, moment, classes } = subject;
    const counts = await countRelated(asking(moment, signal), id, [...this.rows.keys()], classes);
    await Promise.all([...this.rows].map(([name, row]) => row.show(subject, counts.get(name)!)));
  }
}
