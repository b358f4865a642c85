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

/**
 * The credentials that the page sends, which are fixed until it is loaded again. Undefined means an anonymous caller.
 */
export const credentials = storedCredentials();

/**
 * Reloads the page with another token, or with none. A reload is the only sure way to clear what one caller has read
 * from the screen, the menus and memory. `refusal` says why the server refused the old token.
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
