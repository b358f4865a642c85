import { queriesAt } from '../api/client.js';
import { type Commit, readCommits, type StoreInfo } from '../api/commits.js';
import { formatInstant } from '../calendar/format.js';
import { Latest } from '../latest.js';
import { button, byId, failure, fill, make, setText } from './dom.js';

/** When a commit was made, to the second, and by whom. */
function made({ time, author }: Commit, zone: string): string {
  return formatInstant(time.replace(/\.\d+/, ''), zone) + (author ? ` by ${author}` : '');
}

/**
 * Shows the current commit, and lists the others. An undefined commit means the latest, which the page follows live.
 */
export class CommitMenu {
  private readonly menu = byId('commit-menu');
  private readonly list = byId('commits');
  private readonly loading = new Latest();
  private zone = 'UTC';
  private pinned?: number;
  private hasCommits = true;

  constructor(private readonly choose: (commit: number | undefined) => void) {
    const input = byId<HTMLInputElement>('commit-number');
    input.form!.onsubmit = (event) => {
      event.preventDefault();
      this.pick(input.valueAsNumber);
    };
    byId('latest').onclick = byId('leave-past').onclick = () => this.pick(undefined);
    this.menu.addEventListener('beforetoggle', ({ newState }) => {
      fill(this.list);
      if (newState === 'open' && this.hasCommits) this.page();
    });
  }

  show(info: StoreInfo | undefined, pinned: number | undefined, zone: string, isConnected: boolean): void {
    [this.zone, this.pinned] = [zone, pinned];
    const state = pinned !== undefined ? 'past' : info && isConnected ? 'live' : 'offline';
    const label = {
      past: `Commit ${pinned}`,
      live: `Live · commit ${info?.commit}`,
      offline: 'Not connected',
    };
    this.hasCommits = info?.hasCommits ?? true;
    byId<HTMLButtonElement>('commit').disabled = pinned === undefined && info?.hasPast === false;
    byId('commit').dataset.state = state;
    setText(byId('commit'), label[state]);
    byId('past').hidden = pinned === undefined || !info;
    const about = info?.made ? `, made ${made(info.made, zone)}` : '';
    const message = info?.made?.message ? `: ${info.made.message}` : '.';
    setText(byId('past-text'), `This is the store as it was at commit ${pinned}${about}${message}`);
  }

  private pick(commit: number | undefined): void {
    this.menu.hidePopover();
    this.choose(commit);
  }

  private page(cursor?: string): void {
    const work = async (signal: AbortSignal): Promise<void> => {
      const { commits, older } = await readCommits(queriesAt({}, signal), cursor);
      const entries = commits.map((commit) =>
        button(
          { class: 'entry', 'aria-current': commit.number === this.pinned },
          () => this.pick(commit.number),
          make('span', {}, make('b', {}, `${commit.number} `), commit.message ?? 'No message'),
          make('small', {}, made(commit, this.zone)),
        ),
      );
      this.list.querySelector('.link')?.remove();
      this.list.append(
        ...entries,
        ...(older ? [button({ class: 'link' }, () => this.page(older), 'Older')] : []),
      );
      if (cursor) entries[0]?.focus();
    };
    const retry = (): void => {
      fill(this.list);
      this.page();
    };
    void this.loading.run(work, (error) => fill(this.list, failure(error, retry)));
  }
}
