import { byId } from './dom.js';

const KEY = 'meanwhile.token';
let asking: Promise<void> | undefined;

export const storedToken = (): string | null => sessionStorage.getItem(KEY);

/** Resolves once a token has been given and stored. Requests that are refused together share one dialog. */
export function askForToken(refusal: string): Promise<void> {
  return (asking ??= new Promise((resolve) => {
    const dialog = byId<HTMLDialogElement>('token-dialog');
    const input = byId<HTMLInputElement>('token');
    byId('token-refusal').textContent = refusal;
    dialog.onclose = () => void (asking && !dialog.open && dialog.showModal());
    input.form!.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(KEY, input.value.trim());
      input.value = '';
      asking = undefined;
      dialog.close();
      resolve();
    };
    dialog.showModal();
  }));
}
