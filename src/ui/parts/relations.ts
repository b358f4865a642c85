import type { TimeClass } from '../api/catalog.js';
import { queriesAt, type Moment } from '../api/client.js';
import { countRelated, listRelated, type Origin, type SharedLink, type TimedLink } from '../api/related.js';
import { formatCount, formatWhen } from '../calendar/format.js';
import { Latest } from '../latest.js';
import { button, changeDetector, failure, fill, make, setChoices } from './dom.js';
import { placeAcross } from './frame.js';

/** The selected document, with the commit, the zone and the classes in which its relations are read. */
export interface Subject extends Origin {
  readonly moment: Moment;
  readonly zone: string;
  readonly classes: readonly TimeClass[];
}

/**
 * Allen's 13 relations, from the earliest other span to the latest. Each has its label, and the pixels at which its
 * icon draws the other span. The icon draws the selected span from 12 to 28.
 */
const ALLEN: Record<string, readonly [words: string, start: number, end: number]> = {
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

function allenLabel(relation: string): HTMLElement[] {
  const [words, start, end] = ALLEN[relation];
  const other = make('i');
  placeAcross(other, start, end - start);
  return [make('span', { class: 'glyph' }, other), make('span', {}, words)];
}

/** A count of related documents, which opens to list them by class. */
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
    label: readonly HTMLElement[],
    private readonly select: (id: string) => void,
  ) {
    const summary = make('summary', {}, ...label, ' ', this.total);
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
    const { moment, zone, classes } = subject;
    const work = async (signal: AbortSignal): Promise<void> => {
      const read = (each: TimeClass): Promise<TimedLink[]> =>
        listRelated(
          queriesAt(moment, signal),
          subject,
          this.relation,
          each,
          this.sizes.get(each.field) ?? FIRST_PAGE,
        );
      const lists = await Promise.all(classes.map((each, i) => (counts[i] === 0 ? [] : read(each))));
      if (!this.hasChanged(lists, counts, zone)) return;
      const groups = lists.flatMap((links, i) => this.group(classes[i], links, counts[i], subject));
      fill(this.list, ...groups, groups.length === 0 && make('p', { class: 'quiet' }, 'Nothing.'));
    };
    await this.loading.run(work, (error) => {
      // Reset the change detector, so that a retry replaces this error even if it returns the same lists as before.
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
    { zone, classes }: Subject,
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
      ...(classes.length > 1 ? [make('h4', {}, `${name} · ${formatCount(count)}`)] : []),
      ...links.map(entry),
      ...(links.length < Math.min(count, MOST) ? [button({ class: 'link' }, more, 'Show more')] : []),
    ];
  }
}

/** Leaves out a class whose documents are already counted under its parent. */
function withoutRepeats(classes: readonly TimeClass[]): TimeClass[] {
  const types = new Set<unknown>(classes.map(({ type }) => type));
  return classes.filter(({ type }) => !type.getInterfaces().some((parent) => types.has(parent)));
}

/**
 * Shows the documents that are related in time to the selected one: first those at the same time, and then by Allen's
 * relation. Only classes that have lanes are included.
 */
export class Relations {
  private readonly sharing = make('select', { class: 'sharing', 'aria-label': 'Which related documents' });
  private readonly sameTime = make('div');
  private readonly sameTimeRows = new Map<string, RelationRow>();
  private readonly allenRows: Map<string, RelationRow>;
  private readonly haveClassesChanged = changeDetector();
  readonly element: HTMLElement;

  /** `reload` is called when the user chooses or clears the link that related documents must share. */
  constructor(
    private readonly select: (id: string) => void,
    reload: () => void,
  ) {
    this.sharing.onchange = reload;
    this.allenRows = new Map(
      Object.keys(ALLEN).map((name) => [name, new RelationRow(name, allenLabel(name), select)]),
    );
    const section = (kind: string, title: string, ...rows: HTMLElement[]): HTMLElement =>
      make('section', { class: `relations ${kind}`, 'aria-label': title }, make('h3', {}, title), ...rows);
    this.element = make(
      'div',
      {},
      this.sharing,
      section('same-time', 'At the same time', this.sameTime),
      section(
        'allen',
        'By exact relation, it…',
        ...[...this.allenRows.values()].map(({ element }) => element),
      ),
    );
  }

  async load(whole: Subject, links: readonly SharedLink[], signal: AbortSignal): Promise<void> {
    const same = links.find(({ name }) => name === this.sharing.value);
    const choices = links.map(({ name }) => [name, `Only those of the same ${name}`] as const);
    setChoices(this.sharing, [['', 'All related documents'], ...choices], same?.name ?? '');
    this.sharing.hidden = links.length === 0;
    const subject = { ...whole, same, classes: same?.classes ?? whole.classes };
    const { moment, classes } = subject;
    const relations = ['intersects', ...this.allenRows.keys()];
    const counts = await countRelated(queriesAt(moment, signal), subject, relations, classes);
    const rows = classes.map((each) => this.sameTimeRow(each));
    if (this.haveClassesChanged(classes.map(({ field }) => field)))
      fill(this.sameTime, ...rows.map(({ element }) => element));
    const distinct = withoutRepeats(classes);
    const countsOf = (relation: string, among: readonly TimeClass[]): number[] =>
      among.map((each) => counts.get(relation)![classes.indexOf(each)]);
    const show = (row: RelationRow, relation: string, among: readonly TimeClass[]): Promise<void> =>
      row.show({ ...subject, classes: among }, countsOf(relation, among));
    await Promise.all([
      ...rows.map((row, i) => show(row, 'intersects', [classes[i]])),
      ...[...this.allenRows].map(([relation, row]) => show(row, relation, distinct)),
    ]);
  }

  private sameTimeRow({ field, name }: TimeClass): RelationRow {
    const row =
      this.sameTimeRows.get(field) ?? new RelationRow('intersects', [make('span', {}, name)], this.select);
    this.sameTimeRows.set(field, row);
    return row;
  }
}
