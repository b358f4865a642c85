import { Address } from './address.js';
import { queriesAt, hasCode, onQueryFailure } from './api/client.js';
import { readStoreInfo, zoneRefusal } from './api/commits.js';
import { readFirstView } from './api/first-view.js';
import { framing, hull, lengthOf, type Range, snugly } from './calendar/range.js';
import { resolveWindow, type Written } from './calendar/relative.js';
import { Follower } from './follower.js';
import { Latest } from './latest.js';
import { Chart } from './parts/chart.js';
import { CommitMenu } from './parts/commit-menu.js';
import { DetailsPanel } from './parts/details-panel.js';
import { byId } from './parts/dom.js';
import { emptyState, showNotices, showState, type State } from './parts/messages.js';
import { askForToken, listenForSignIn, signInAgain } from './parts/sign-in.js';
import { showClasses, showZones } from './parts/toolbar.js';
import { Roller } from './roller.js';
import { mismatches, readScene, type Scene } from './scene.js';
import { readView, type View } from './view.js';

const NO_SUCH_PAST = ['UNKNOWN_COMMIT', 'HISTORY_PRUNED', 'FORBIDDEN'];

/** Holds the view, and tells the parts when it or the store changes. */
export class Page {
  private view: View = readView('').view;
  private scene?: Scene;
  /** The window that was chosen from the data. It stays put while commits come in. */
  private chosen?: Range;
  /** Whether the address still has to be read in the store's zone, which only the server knows. */
  private isAddressPending = true;
  /**
   * True until the screen shows the view that the user chose. It is false if the screen is only a few commits behind.
   */
  private isViewPending = true;
  /** Whether a request has failed to reach the server since the latest refresh began. */
  private hasMissedData = false;
  private isConnected = true;
  private readonly loading = new Latest();
  private readonly address = new Address(() => this.open());
  private readonly commits = new CommitMenu((commit) => this.change({ commit }));
  private readonly chart: Chart = new Chart({
    view: () => this.view,
    select: (id) => this.select(id),
    moved: (range, isStep) => {
      this.view = { ...this.view, range, rolling: undefined };
      this.roller.turn(undefined);
      this.address[isStep ? 'push' : 'replace'](this.view);
    },
    roll: (rolling) => this.roll(rolling),
    fit: () => this.scene?.survey.extent && this.chart.jump(snugly(this.scene.survey.extent)),
    choose: (field, options, isStep = true) => {
      const { lanes } = this.view;
      this.record({ lanes: new Map(lanes).set(field, { ...lanes.get(field), ...options }) }, isStep);
      void this.chart.load(0, field);
    },
  });
  private readonly details = new DetailsPanel({
    select: (id) => this.select(id),
    mark: (span) => this.chart.mark(span),
    reveal: (span) => this.reveal(span),
  });
  private readonly follower = new Follower({
    refresh: () => this.refresh(),
    disconnected: () => this.disconnect(),
  });
  private readonly roller = new Roller(async () => {
    const range = this.rolled();
    if (range) await this.chart.roll(range);
  });

  constructor() {
    const zones = byId<HTMLSelectElement>('zone');
    zones.onchange = () => this.change({ zone: zones.value });
    listenForSignIn();
    onQueryFailure(({ code, message }) => {
      if (code === 'UNAVAILABLE') this.disconnect();
      if (code === 'UNAUTHENTICATED') signInAgain(message);
    });
  }

  /** Shows the view that is in the address. */
  open(): void {
    this.view = readView(location.search).view;
    this.isAddressPending = true;
    this.load();
  }

  private record(change: Partial<View>, isStep = true): void {
    // The window goes into the address too, so that a link shows the same thing after the data has grown.
    const { range = this.chosen, rolling } = this.view;
    this.view = { ...this.view, range: rolling ? undefined : range, ...change };
    this.address[isStep ? 'push' : 'replace'](this.view);
  }

  private roll(rolling: Written): void {
    this.record({ rolling, range: undefined });
    const range = this.rolled();
    this.roller.turn(range);
    if (range) void this.chart.show(this.scene!, range);
  }

  /** Where the rolling window is at this moment, if there is one. */
  private rolled(): Range | undefined {
    const { scene, view } = this;
    return scene && view.rolling && resolveWindow(view.rolling, scene.zone);
  }

  private change(change: Partial<View>): void {
    this.record(change);
    this.load();
  }

  /** Shows a view that the user has just chosen. */
  private load(): void {
    this.isViewPending = true;
    this.roller.turn(undefined);
    document.body.ariaBusy = 'true';
    this.refresh();
  }

  /** Reads everything that is on the screen, and then waits for the next commit. */
  private refresh(): void {
    this.follower.stop();
    this.hasMissedData = false;
    const work = async (signal: AbortSignal): Promise<void> => {
      if (this.isAddressPending) await this.readAddress(signal);
      const { info } = await this.read(signal);
      signal.throwIfAborted();
      if (this.isViewPending) this.roller.turn(this.rolled());
      this.isViewPending = false;
      this.isConnected = !this.hasMissedData;
      this.showCommit();
      document.body.ariaBusy = 'false';
      if (this.isConnected && this.view.commit === undefined) this.follower.follow(info);
    };
    void this.loading.run(work, (error) => this.fail(error));
  }

  /** Some part of the screen could not be read, so the page is not live until a whole refresh has worked. */
  private disconnect(): void {
    if (!this.hasMissedData) this.follower.retry();
    this.hasMissedData = true;
    this.isConnected = false;
    this.showCommit();
  }

  private async readAddress(signal: AbortSignal): Promise<void> {
    const runQuery = queriesAt({}, signal);
    const { timeZone } = await readStoreInfo(runQuery);
    const params = new URLSearchParams(location.search);
    const { zone = timeZone } = this.view;
    const refusal = zone !== timeZone && (await zoneRefusal(runQuery, zone));
    signal.throwIfAborted();
    if (refusal) {
      params.delete('zone');
      showNotices([`${refusal} “zone” in the address was ignored.`]);
    }
    const { view, problems } = readView(String(params), timeZone);
    this.view = view;
    this.isAddressPending = false;
    showNotices(problems);
  }

  private async read(signal: AbortSignal): Promise<Scene> {
    const scene = await readScene(this.view, this.scene, signal);
    if (!this.view.range && !this.view.rolling)
      this.chosen ??= await readFirstView(queriesAt(scene.moment, signal), scene.classes, scene.survey);
    this.scene = scene;
    showNotices(mismatches(this.view, scene));
    showZones(scene.zone, scene.info.timeZone);
    showClasses(scene.catalog.classes, scene.classes, (field) => this.toggle(field));
    this.showCommit();
    const range = this.rolled() ?? this.view.range ?? this.chosen;
    const state = emptyState(scene);
    showState(state);
    if (state) this.chart.clear();
    await Promise.all([this.loadDetails(), !state && this.chart.show(scene, range!)]);
    return scene;
  }

  private fail(error: Error): void {
    // During an outage, keep showing the last data, marked as not connected, provided that it belongs to the chosen
    // view.
    if (hasCode(error, 'UNAVAILABLE') && !this.isViewPending) return;
    // Retry automatically, because a live page may be on a wall display with nobody to press "Try again".
    if (!this.isViewPending) this.disconnect();
    this.isViewPending = true;
    this.scene = undefined;
    this.roller.turn(undefined);
    this.chart.clear();
    this.details.close();
    this.showCommit();
    document.body.ariaBusy = 'false';
    showState(this.failureState(error));
  }

  private failureState(error: Error): State {
    if (hasCode(error, 'UNAUTHENTICATED')) {
      const action = { label: 'Enter a token', run: () => askForToken() };
      return { title: 'This store needs a token', text: 'Sign in to see its timeline.', action };
    }
    let action = { label: 'Try again', run: () => this.open() };
    if (hasCode(error, ...NO_SUCH_PAST) && this.view.commit !== undefined)
      action = { label: 'Go to the latest commit', run: () => this.change({ commit: undefined }) };
    // A class whose subclasses are placed partly by dates and partly by times can be read only in the store's zone.
    if (hasCode(error, 'BAD_USER_INPUT') && this.view.zone !== undefined)
      action = { label: 'Use the store’s time zone', run: () => this.change({ zone: undefined }) };
    return { title: 'The timeline cannot be shown', text: error.message, action, isError: true };
  }

  private showCommit(): void {
    this.commits.show(this.scene?.info, this.view.commit, this.scene?.zone ?? 'UTC', this.isConnected);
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
