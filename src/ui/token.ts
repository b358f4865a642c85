// GraphiQL reads the first two keys as well.
const TOKEN_KEY = 'meanwhile.token';
const ROLE_KEY = 'meanwhile.role';
const REFUSAL_KEY = 'meanwhile.refusal';

export interface Credentials {
  readonly token: string;
  /** Which of the token's roles to act in. It is empty unless the token has several. */
  readonly role: string;
}

function storedCredentials(): Credentials | undefined {
  const token = sessionStorage.getItem(TOKEN_KEY);
  return token ? { token, role: sessionStorage.getItem(ROLE_KEY) ?? '' } : undefined;
}

/** Who the page asks as, which is fixed for the life of the page. Undefined is an anonymous caller. */
export const credentials = storedCredentials();

/**
 * Loads the page again with another token, or with none. Starting afresh is the only sure way that nothing which one
 * caller has read stays on the screen, in a menu or in memory for the next. `refusal` says why the old token is gone.
 */
export function restartWith(next: Credentials | undefined, search: string, refusal?: string): void {
  const entries = { [TOKEN_KEY]: next?.token, [ROLE_KEY]: next?.role, [REFUSAL_KEY]: refusal };
  for (const [key, value] of Object.entries(entries)) {
    if (value) sessionStorage.setItem(key, value);
    else sessionStorage.removeItem(key);
  }
  history.replaceState(null, '', location.pathname + search);
  restart();
}

/** Why the server refused the token just before this page was loaded, if it did. */
export function takeRefusal(): string | null {
  const refusal = sessionStorage.getItem(REFUSAL_KEY);
  sessionStorage.removeItem(REFUSAL_KEY);
  return refusal;
}

/** Back can bring a page out of the browser's cache just as it was left, although the token has changed since. */
export function restartIfTokenChanged(): void {
  if (JSON.stringify(storedCredentials()) !== JSON.stringify(credentials)) restart();
}

function restart(): void {
  document.body.hidden = true;
  location.reload();
}
