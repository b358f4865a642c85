import { DURATION, fieldLabel } from '../../api/attributes.js';
import type { TimeClass } from '../../api/catalog.js';
import type { LaneRequest, Outline } from '../../api/lane/data.js';
import { KINDS, subjectsOf } from '../../api/lane/aggregates.js';
import { ROWS, SERIES } from '../../api/lane/outline.js';
import { COLOURS, MOST_ROWS, splitsOf } from '../../api/lane/settings.js';
import { isSearchable } from '../../api/where.js';
import { unitsInWords } from '../../calendar/relative.js';
import type { LaneOptions } from '../../view.js';
import { button, make, setChoices } from '../dom.js';

export interface ControlsHost {
  /** With `isStep`, the change gets its own entry in the browser's history. */
  choose(options: LaneOptions, isStep?: boolean): void;
  filter(source: HTMLElement): void;
  copy(source: HTMLElement): void;
}

/** How long typing must pause before it is searched for. */
const TYPING = 250;
const AVERAGES = ['3', '7', '12', '24', '30'];
const PERIODS = ['1d', '1w', '4w', '1M', '1y'];

/** A lane's search box, menus and buttons. They offer only what its class has. */
export class Controls {
  readonly element: HTMLElement;
  /** The button that shows and hides the other controls when the lane is narrow. */
  readonly toggle: HTMLElement;
  /** The menus of the lines that are drawn over buckets. They stand beside the legend, which names those lines. */
  readonly overlays: HTMLElement;
  private readonly search: HTMLInputElement;
  private readonly selects: Record<
    'rows' | 'by' | 'top' | 'show' | 'of' | 'average' | 'compare',
    HTMLSelectElement
  >;
  private searched = '';
  private typing = 0;

  constructor(
    private readonly timeClass: TimeClass,
    private readonly host: ControlsHost,
  ) {
    const { name, attributes } = timeClass;
    const select = (label: string, options: (value: string) => LaneOptions): HTMLSelectElement => {
      const element = make('select', { 'aria-label': label, title: label });
      element.onchange = () => host.choose(options(element.value));
      return element;
    };
    this.selects = {
      rows: select(`Rows of ${name}`, (rows) => ({ rows: rows || undefined, top: undefined })),
      by: select(`Colour of ${name}`, (by) => ({ by })),
      top: select(`How many values of ${name}`, (top) => ({ top })),
      show: select(`What to draw for ${name}`, () => this.aggregate()),
      of: select(`Field to measure for ${name}`, () => this.aggregate()),
      average: select(`Moving average of ${name}`, (average) => ({ average: average || undefined })),
      compare: select(`Earlier period for ${name}`, (compare) => ({ compare: compare || undefined })),
    };
    this.search = make('input', {
      type: 'search',
      placeholder: 'Search',
      'aria-label': `Search ${name}`,
      maxlength: 200,
    });
    this.search.hidden = !attributes.some(isSearchable);
    this.search.oninput = () => {
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.typed(), TYPING);
    };
    const action = (
      label: string,
      kind: string,
      run: (source: HTMLElement) => void,
      text?: string,
    ): HTMLElement => {
      const element = button({ class: kind, 'aria-label': label, title: label }, () => run(element), text);
      return element;
    };
    this.toggle = action(
      `Options of ${name}`,
      'options',
      (self) => (self.ariaExpanded = String(self.ariaExpanded !== 'true')),
      'Options',
    );
    this.toggle.ariaExpanded = 'false';
    const { average, compare, ...others } = this.selects;
    this.overlays = make('span', { class: 'overlays' }, average, compare);
    this.element = make(
      'div',
      { class: 'choices' },
      ...Object.values(others),
      action(`Filter ${name}`, 'filter', host.filter, 'Filter'),
      this.search,
      action(`Copy ${name} as GraphQL`, 'copy', host.copy),
    );
  }

  /**
   * `drawn` is the lane's last data. It tells which attribute colours the lane if the user chose none, and whether
   * any values were left out.
   */
  show(request: LaneRequest, drawn: Outline | undefined): void {
    const { selects, timeClass } = this;
    const { show, rows, top, search, isPoints } = request;
    const by = request.by === undefined ? drawn?.series?.attribute : request.by;
    if (search !== this.searched) this.search.value = this.searched = search;

    const splits = (words: string): [string, string][] =>
      splitsOf(timeClass).map(({ name }) => [name, `${words} ${fieldLabel(name)}`]);
    setChoices(selects.rows, [['', 'No rows'], ...splits('Row per')], rows?.name ?? '');
    setChoices(selects.by, [['-', 'One colour'], ...splits('By')], by?.name ?? '-');
    selects.rows.hidden = selects.by.hidden = selects.rows.length < 2;

    const size = Math.min(top ?? (rows ? ROWS : SERIES), rows ? MOST_ROWS : COLOURS);
    const sizes = [...(rows ? [5, ROWS, 20, 50, MOST_ROWS] : [3, SERIES, COLOURS]), size].sort(
      (a, b) => a - b,
    );
    setChoices(selects.top, new Map(sizes.map((each) => [String(each), `Top ${each}`])), String(size));
    const ranking = drawn?.rows ?? drawn?.series;
    selects.top.hidden = !ranking || (!top && ranking.size <= ranking.limit);

    // Points have no length to measure.
    const { kind, of = '' } = typeof show === 'string' ? { kind: show } : show;
    const subjects = (each: string): string[] | undefined =>
      subjectsOf(each, timeClass)?.filter((name) => name === of || !isPoints || name !== DURATION);
    const kinds = [...KINDS].filter(
      ([each]) => subjects(each)?.length !== 0 && !(isPoints && each === 'active'),
    );
    const shows = new Map([['auto', 'Automatic'], ['documents', 'Documents'], ...kinds]);
    setChoices(selects.show, shows.set(kind, shows.get(kind) ?? KINDS.get(kind) ?? kind), kind);
    setChoices(
      selects.of,
      (subjects(kind) ?? []).map((name) => [name, fieldLabel(name)]),
      of,
    );
    selects.of.hidden = !of;
    if (kind === 'histogram') selects.rows.hidden = selects.by.hidden = true;
    this.showOverlays(request, kind !== 'histogram' && kind !== 'documents' && !(drawn && 'items' in drawn));
  }

  /** If the address has a value that a menu does not offer, the value is added to that menu. */
  private showOverlays({ average, compare = '' }: LaneRequest, hasBuckets: boolean): void {
    const { selects } = this;
    const offer = (
      select: HTMLSelectElement,
      values: string[],
      value: string,
      label: (each: string) => string,
    ): void => {
      setChoices(select, new Map(['', ...values, value].map((each) => [each, label(each)])), value);
      select.hidden = !hasBuckets;
    };
    offer(selects.average, AVERAGES, String(average ?? ''), (each) =>
      each ? `Average of ${each}` : 'No average',
    );
    offer(selects.compare, PERIODS, compare, (each) =>
      each ? `${unitsInWords(each)} earlier` : 'No comparison',
    );
  }

  /** When the user chooses another kind of aggregate, keep the measured field if the new kind accepts it. */
  private aggregate(): LaneOptions {
    const [kind, of] = [this.selects.show.value, this.selects.of.value];
    const subjects = subjectsOf(kind, this.timeClass);
    return { show: subjects ? `${kind}.${subjects.includes(of) ? of : subjects[0]}` : kind };
  }

  private typed(): void {
    const [before, search] = [this.searched, this.search.value.trim()];
    if (search === before) return;
    this.searched = search;
    this.host.choose({ search: search || undefined }, !before || !search);
  }
}
