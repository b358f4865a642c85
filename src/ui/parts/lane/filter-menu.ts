import { type Attribute, DURATION, fieldLabel } from '../../api/attributes.js';
import type { LaneRequest } from '../../api/lane/data.js';
import { testOf } from '../../api/lane/settings.js';
import { isAccepted, type Suggestion, suggest } from '../../api/lane/suggestions.js';
import { type Condition, expectedByServer, expectedValue, operatorsOf } from '../../api/where.js';
import { formatCount } from '../../calendar/format.js';
import { Latest } from '../../latest.js';
import { pause } from '../../pause.js';
import { button, byId, fill, make, openMenu, setChoices } from '../dom.js';

const TYPING = 150;
/** `isNull` is offered as two operators that take no value. */
const PRESENCE = new Map([
  ['absent', 'true'],
  ['present', 'false'],
]);
const HINTS: Record<string, string> = {
  DateTime: '2025-01-31 08:30, or now-1d',
  Date: '2025-01-31',
  Time: '08:30:00',
  Duration: '90s, 5m, 2h or 1d',
};

/** All lanes share the menu, so opening it for one lane aborts any request that it made for another. */
const asked = new Latest();

function fieldOptions(attributes: readonly Attribute[]): HTMLElement[] {
  const option = ({ name }: Attribute): HTMLElement => make('option', { value: name }, fieldLabel(name));
  const byLink = Map.groupBy(attributes, ({ name }) =>
    name === DURATION ? '' : (/^\w+(?=\.)/.exec(name)?.[0] ?? ''),
  );
  return [...byLink].flatMap(([label, all]) =>
    label ? make('optgroup', { label }, ...all.map(option)) : all.map(option),
  );
}

/** Builds one more condition for a lane. It is added only if the server takes it. */
export function openFilterMenu(
  source: HTMLElement,
  request: LaneRequest,
  change: (conditions: readonly Condition[]) => void,
): void {
  const [menu, problem, list] = ['filter-menu', 'filter-problem', 'suggestions'].map((id) => byId(id));
  const [field, operator] = ['filter-field', 'filter-operator'].map((id) => byId<HTMLSelectElement>(id));
  const input = byId<HTMLInputElement>('filter-value');
  const attributes = request.timeClass.attributes.filter(
    ({ name }) => !request.isPoints || name !== DURATION,
  );
  const attribute = (): Attribute => attributes.find(({ name }) => name === field.value)!;
  const fail = ({ message }: Error): void => void (problem.textContent = message);

  const add = (text: string): void => {
    const presence = PRESENCE.get(operator.value);
    const condition = {
      attribute: attribute(),
      operator: presence ? 'isNull' : operator.value,
      value: presence ?? text,
    };
    const refuse = (expected: string): void => fail(new Error(`“${text}” is not ${expected}.`));
    const expected = expectedValue(condition);
    if (expected) return refuse(expected);
    const others = request.conditions.filter((each) => String(testOf(each)) !== String(testOf(condition)));
    void asked.run(async (signal) => {
      if (!(await isAccepted(request, condition, signal))) return refuse(expectedByServer(condition));
      menu.hidePopover();
      change([...others, condition]);
    }, fail);
  };
  const entry = ({ value, name, count }: Suggestion): HTMLElement =>
    button(
      { class: 'entry' },
      () => add(value),
      make('span', {}, name),
      ' ',
      count !== undefined && make('small', {}, formatCount(count)),
    );
  const offer = (delay: number): void => {
    problem.textContent = '';
    input.hidden = input.disabled = PRESENCE.has(operator.value);
    const isListed = ['eq', 'ne'].includes(operator.value) || (attribute().values && !input.hidden);
    if (!delay) fill(list);
    void asked.run(async (signal) => {
      await pause(delay, signal);
      if (isListed) fill(list, ...(await suggest(request, attribute(), input.value, signal)).map(entry));
    }, fail);
  };
  const begin = (): void => {
    const operators = [...operatorsOf(attribute())].flatMap(([name, words]): [string, string][] =>
      name === 'isNull' ? [...PRESENCE.keys()].map((each) => [each, `is ${each}`]) : [[name, words]],
    );
    const isMeasure = attribute().kind === 'number' || attribute().kind === 'ordered';
    setChoices(
      operator,
      operators,
      isMeasure && operatorsOf(attribute()).has('gte') ? 'gte' : operators[0][0],
    );
    input.value = '';
    input.placeholder = HINTS[attribute().type.name] ?? 'Value';
    offer(0);
  };

  if (attributes.length === 0) return;
  fill(field, ...fieldOptions(attributes));
  field.value = (
    request.by ??
    request.rows ??
    attributes.find(({ kind }) => kind === 'choice' || kind === 'link') ??
    attributes[0]
  ).name;
  field.onchange = begin;
  operator.onchange = () => offer(0);
  input.oninput = () => offer(TYPING);
  input.required = true;
  input.form!.onsubmit = (event) => {
    event.preventDefault();
    add(input.value.trim());
  };
  begin();
  openMenu(menu, source);
  field.focus();
}
