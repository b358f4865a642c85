import { graphiqlLink } from '../../api/lane/copy.js';
import { byId, openMenu } from '../dom.js';

/** Copies a query, and shows it. Only a secure page may write to the clipboard, so any other page selects the text. */
export async function openQueryMenu(source: HTMLElement, query: string): Promise<void> {
  const [text, status] = [byId('query'), byId('query-status')];
  text.textContent = query;
  status.textContent = '';
  byId<HTMLAnchorElement>('query-link').href = graphiqlLink(query);
  openMenu(byId('query-menu'), source);
  text.focus();
  try {
    await navigator.clipboard.writeText(query);
    status.textContent = 'Copied to the clipboard.';
  } catch {
    getSelection()?.selectAllChildren(text);
    status.textContent = 'Press Ctrl+C or ⌘C to copy it.';
  }
}
