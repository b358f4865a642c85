import { type Attribute, fieldLabel, type Key } from '../../api/attributes.js';
import { queriesAt, type Moment } from '../../api/client.js';
import { testOf } from '../../api/lane/settings.js';
import { linkName } from '../../api/lane/suggestions.js';
import { type Condition, operatorsOf } from '../../api/where.js';
import { Latest } from '../../latest.js';
import { button, changeDetector, fill, make } from '../dom.js';

/** Replaces the conditions on one attribute with a single condition, that it has the value `key`. */
export function keeping(conditions: readonly Condition[], attribute: Attribute, key: Key): Condition[] {
  const [operator, value] = key === null ? ['isNull', 'true'] : ['eq', String(key)];
  return [...conditions.filter((each) => each.attribute !== attribute), { attribute, operator, value }];
}

/** A lane's conditions in words. A click removes one. */
export class Conditions {
  readonly element = make('div', { class: 'conditions' });
  private readonly hasChanged = changeDetector();
  private readonly naming = new Latest();

  constructor(private readonly change: (conditions: readonly Condition[]) => void) {}

  show(conditions: readonly Condition[], moment: Moment): void {
    if (!this.hasChanged(conditions.map(testOf))) return;
    const values = conditions.map(({ operator, value }) =>
      make('b', {}, operator === 'isNull' ? '' : value || '“”'),
    );
    const chips = conditions.map((condition, i) => {
      const { attribute, operator, value } = condition;
      const isAlternative =
        operator === 'eq' &&
        conditions.slice(0, i).some((each) => each.attribute === attribute && each.operator === 'eq');
      const words =
        operator === 'isNull' && value === 'false' ? 'is present' : operatorsOf(attribute).get(operator);
      const lead = `${isAlternative ? 'or ' : ''}${fieldLabel(attribute.name)} ${words} `;
      const remove = (): void => this.change(conditions.filter((each) => each !== condition));
      return button(
        { class: 'condition', title: 'Remove this filter' },
        remove,
        make('span', {}, lead, values[i]),
      );
    });
    fill(this.element, ...chips);
    const name = async (signal: AbortSignal): Promise<void> => {
      for (const [i, { attribute, operator, value }] of conditions.entries())
        if (attribute.kind === 'link' && operator !== 'isNull')
          values[i].textContent = await linkName(queriesAt(moment, signal), attribute, value);
    };
    // After a failure, the id is shown in place of the name. Reset the change detector, so that the next refresh asks
    // for the name again.
    void this.naming.run(name, () => this.hasChanged());
  }
}
