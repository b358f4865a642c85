import { checkToken, hasCode } from '../api/client.js';
import { credentials, restartIfTokenChanged, restartWith, takeRefusal } from '../token.js';
import { byId } from './dom.js';

/** Sets up the button that signs in or out, and the dialog that takes a token. */
export function listenForSignIn(): void {
  const input = byId<HTMLInputElement>('token');
  const role = byId<HTMLInputElement>('role');
  const dialog = byId<HTMLDialogElement>('token-dialog');
  byId('sign-in').textContent = credentials ? 'Sign out' : 'Sign in';
  // The address can name the caller's documents and searches, so signing out drops it too.
  byId('sign-in').onclick = () => (credentials ? restartWith(undefined, '') : askForToken());
  byId('token-cancel').onclick = () => dialog.close();
  dialog.onclose = () => input.form!.reset();
  input.form!.onsubmit = (event) => {
    event.preventDefault();
    const typed = { token: input.value.trim(), role: role.value.trim() };
    checkToken(typed).then(
      () => dialog.open && restartWith(typed, location.search),
      (error: Error) => {
        byId('token-refusal').textContent = error.message;
        // A valid token with several roles gets FORBIDDEN until one role is chosen, so show the field for the role.
        role.hidden = !hasCode(error, 'FORBIDDEN') && !role.value;
      },
    );
  };
  addEventListener('pageshow', restartIfTokenChanged);
  const refusal = takeRefusal();
  if (refusal) askForToken(refusal);
}

export function askForToken(refusal = ''): void {
  const dialog = byId<HTMLDialogElement>('token-dialog');
  if (dialog.open) return;
  byId('token-refusal').textContent = refusal;
  dialog.showModal();
}

/** For when the server wants a token that the page does not have: none was given, or it has expired. */
export function signInAgain(refusal: string): void {
  if (!credentials) return askForToken();
  // The view is kept for a caller who only renews a token, but not the id of the document that was open.
  const params = new URLSearchParams(location.search);
  params.delete('selected');
  restartWith(undefined, params.size > 0 ? `?${params}` : '', refusal);
}
