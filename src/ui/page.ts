import { Address } from './address.js';
import { ApiError, asking } from './api/client.js';
import { readStoreInfo } from './api/commits.js';
import { nextCommit } from './api/live.js';
import { framing, hull, lengthOf, type Range, snugly } from './calendar/range.js';
import { firstView } from './first-view.js';
import { Follower } from './follower.js';
import { Latest } from './latest.js';
import { Chart } from './parts/chart.js';
import { CommitMenu } from './parts/commit-menu.js';
import { DetailsPanel } from './parts/details-panel.js';
import { byId } from './parts/dom.js';
import { showNotices, showState, type State } from './parts/messages.js';
import { showClasses, showZones } from './parts/toolbar.js';
import { mismatches, readScene, type Scene } from './scene.js';
import { readView, type View } from './view.js';

/** Holds the view, and tells the parts when it or the store changes. */
export class Page {
  private view: View = readView('').view;
  private scene?: Scene;
  /** The window that was chosen from the data. It stays put while commits come in. */
  private chosen?: Range;
  private readonly loading = new Latest();
  private readonly address = new Address(() => this.open());
  private readonly commits = new CommitMenu((commit) => this.change({ commit }));
  private readonly chart: Chart = new Chart({
    view: () => this.view,
    select: (id) => this.select(id),
    moved: (range, isJump) => {
      this.view = { ...this.view, range };
      this.address[isJump ? 'push' : 'replace'](this.view);
    },
    fit: () => this.scene?.survey.extent && this.chart.jump(snugly(this.scene.survey.extent)),
    choose: (option, field, value) => {
      this.record({ [option]: new Map(this.view[option]).set(field, value) });
      void this.chart.load();
    },
  });
  private readonly details = new DetailsPanel({
    select: (id) => this.select(id),
    mark: (span) => this.chart.mark(span),
    reveal: (span) => this.reveal(span),
  });
  private readonly follower = new Follower({
    changed: (signal) => nextCommit(this.scene!.info.commit, signal),
    refresh: () => new Promise((resolve, reject) => void this.loading.run(this.read, reject).then(resolve)),
    connected: (isConnected) => this.showCommit(isConnected),
  });

  constructor() {
    const zones = byId<HTMLSelectElement>('zone');
    zones.onchange = () => this.change({ zone: zones.value });
  }

  /** Shows the view that is in the address. */
  open(): void {
    const { search } = location;
    this.view = readView(search).view;
    this.load(async (signal) => {
      const { timeZone } = await readStoreInfo(asking({}, signal));
      const { view, problems } = readView(search, timeZone);
      this.view = view;
      showNotices(problems);
    });
  }

  private record(change: Partial<View>): void {
    // The window goes into the address too, so that a link shows the same thing after the data has grown.
    this.view = { ...this.view, range: this.view.range ?? this.chosen, ...change };
    this.address.push(this.view);
  }

  private change(change: Partial<View>): void {
    this.record(change);
    this.load();
  }

  private load(prepare?: (signal: AbortSignal) => Promise<void>): void {
    this.follower.turn(false);
    document.body.ariaBusy = 'true';
    const work = async (signal: AbortSignal): Promise<void> => {
      await prepare?.(signal);
      await this.read(signal);
      signal.throwIfAborted();
      document.body.ariaBusy = 'false';
      this.follower.turn(this.view.commit === undefined);
    };
    void this.loading.run(work, (error) => this.fail(error));
  }

  private readonly read = async (signal: AbortSignal): Promise<void> => {
    const scene = (this.scene = await readScene(this.view, this.scene, signal));
    showNotices(mismatches(this.view, scene));
    showZones(scene.zone, scene.info.timeZone);
    showClasses(scene.catalog.classes, scene.classes, (field) => this.toggle(field));
    this.showCommit(true);
    const range = this.view.range ?? (this.chosen ??= firstView(scene.survey));
    const state = emptyState(scene);
    showState(state);
    if (state) this.chart.clear();
    await Promise.all([this.loadDetails(), !state && this.chart.show(scene, range!)]);
  };

  private fail(error: Error): void {
    const isUnknown = error instanceof ApiError && error.code === 'UNKNOWN_COMMIT';
    const action = isUnknown
      ? { label: 'Go to the latest commit', run: () => this.change({ commit: undefined }) }
      : { label: 'Try again', run: () => this.open() };
    this.scene = undefined;
    this.chart.clear();
    this.details.close();
    this.showCommit(false);
    document.body.ariaBusy = 'false';
    showState({ title: 'The timeline cannot be shown', text: error.message, action, isError: true });
  }

  private showCommit(isConnected: boolean): void {
    this.commits.show(this.scene?.info, this.view.commit, this.scene?.zone ?? 'UTC', isConnected);
  }

  private toggle(field: string): void {
    const shown = this.view.classes ?? this.scene?.classes.map((each) => each.field) ?? [];
    this.change({
      classes: shown.includes(field) ? shown.filter((each) => each !== field) : [...shown, field],
    });
  }

  private select(selected: string | undefined): void {
    this.record({ selected });
    void this.loadDetails();
  }

  private async loadDetails(): Promise<void> {
    const { scene, view } = this;
    if (!scene || view.selected === undefined) return this.details.close();
    await this.details.load({ ...scene, id: view.selected }, scene.catalog.schema);
  }

  /** An open span is shown as far as the data goes. */
  private reveal(span: Range): void {
    const extent = this.scene?.survey.extent;
    const sides = Number.isFinite(lengthOf(span)) || !extent ? [] : [extent];
    const all = hull([span, ...sides])!;
    this.chart.jump(
      framing({ start: Math.max(span.start, all.start), end: Math.min(span.end, all.end) }, 0.5),
    );
  }
}

function emptyState({ catalog, classes, survey, info }: Scene): State | undefined {
  if (info.commit === 0)
    return {
      title: 'The store is empty',
      text: 'Load some data with “meanwhile import”, and it will appear here.',
    };
  if (catalog.classes.length === 0) {
    const text =
      'Give a class a “temporal” entry in its “@metadata”, such as {"start": "from", "end": "until"}.';
    return { title: 'No class has a place in time', text };
  }
  if (classes.length === 0) return { title: 'No class is chosen', text: 'Choose one or more above.' };
  if (survey.extent) return undefined;
  return { title: 'Nothing to show yet', text: 'No document of the chosen classes has a place in time.' };
}
