import type { Scene } from '../scene.js';
import { button, byId, changeDetector, fill, make } from './dom.js';

const shown = new Set<string>();
const hasStateChanged = changeDetector();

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
  if (!state || !hasStateChanged(state)) return;
  const { title, text, action, isError } = state;
  element.role = isError ? 'alert' : 'status';
  fill(element, make('h2', {}, title), make('p', {}, text), action && button({}, action.run, action.label));
}

/** Why there are no lanes, if there are none. */
export function emptyState({ catalog, classes, survey, info, moment }: Scene): State | undefined {
  if (moment.commit === 0)
    return { title: 'Nothing had been stored yet', text: 'Commit 0 is the store before its first change.' };
  if (info.commit === 0)
    return {
      title: 'The store is empty',
      text: 'Load some data with “meanwhile import”, and it will appear here.',
    };
  if (catalog.classes.length === 0 && !info.hasCommits)
    return {
      title: 'Nothing to show you',
      text: 'You may not read any class that has a place in time. Sign in with a token that may.',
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
