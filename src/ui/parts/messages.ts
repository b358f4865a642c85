import { button, byId, fill, make } from './dom.js';

const shown = new Set<string>();

/** Says what was wrong with the address. Each notice stays until it is dismissed, and does not come back. */
export function showNotices(problems: readonly string[]): void {
  for (const problem of problems) {
    if (shown.has(problem)) continue;
    shown.add(problem);
    const dismiss = button({ class: 'link' }, () => notice.remove(), 'Dismiss');
    const notice = make('p', { class: 'banner' }, make('span', {}, problem), dismiss);
    byId('notices').append(notice);
  }
}

export interface State {
  readonly title: string;
  readonly text: string;
  readonly action?: { readonly label: string; run(): void };
  readonly isError?: boolean;
}

/** Puts a message where the lanes would be or, with none, brings the lanes back. */
export function showState(state: State | undefined): void {
  const element = byId('state');
  element.hidden = !state;
  byId('chart').hidden = byId('footer').hidden = byId('navigation').hidden = Boolean(state);
  if (!state) return;
  const { title, text, action, isError } = state;
  element.role = isError ? 'alert' : 'status';
  fill(element, make('h2', {}, title), make('p', {}, text), action && button({}, action.run, action.label));
}
