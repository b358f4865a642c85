type Child = Node | string | false | null | undefined;
type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** Makes an element. A string child is always text, and nothing in the page sets HTML. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

export function button(attributes: Attributes, action: () => void, ...children: Child[]): HTMLButtonElement {
  const element = make('button', { type: 'button', ...attributes }, ...children);
  element.addEventListener('click', action);
  return element;
}

/** One of the elements of index.html. */
export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Sets the text only if it has changed, because a screen reader announces every write to a live region. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Returns a function that says whether its inputs have changed since its last call. Parts use it to skip a redraw,
 * which would lose the focus.
 */
export function changeDetector(): (...inputs: unknown[]) => boolean {
  let last: string | undefined;
  return (...inputs) => last !== (last = JSON.stringify(inputs));
}

/**
 * Opens one of the page's menus under a button that was created by script, and so is not linked to the menu in
 * index.html.
 */
export function openMenu(menu: HTMLElement, source: HTMLElement): void {
  document.querySelector('.anchor')?.classList.remove('anchor');
  source.classList.add('anchor');
  menu.showPopover();
}

/** Sets a menu's choices and its value. Choices that are the same are left alone, since the menu may be open. */
export function setChoices(
  select: HTMLSelectElement,
  choices: Iterable<readonly [string, string]>,
  value: string,
): void {
  const options = [...choices].map(([value, text]) => make('option', { value }, text));
  const isSame =
    options.length === select.length && options.every((each, i) => each.isEqualNode(select.options[i]));
  if (!isSame) fill(select, ...options);
  if (select.value !== value) select.value = value;
}

/** The text of a range, in parts that let a line break between its ends and not within one. */
export function rangeText(text: string): Child[] {
  const [start, end] = text.split(/(?<=–) /);
  return [make('span', {}, start), end && ' ', end && make('span', {}, end)];
}

export const swatch = (colour: string): HTMLElement => make('span', { class: `swatch ${colour}` });

/** An error's message, with a way to try again. */
export function failure(error: Error, retry: () => void): HTMLElement {
  return make('p', { class: 'failure', role: 'alert' }, error.message, button({}, retry, 'Try again'));
}
