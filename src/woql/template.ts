import { type Binding, unboundInput, type Variable } from '../engine/constraints/constraint.js';
import { isVariable, type Operand } from '../engine/joins/operand.js';
import { isSame } from '../engine/joins/table.js';
import type { Schema } from '../model/schema.js';
import type { Term } from '../values/term.js';
import { fieldOf } from './fields.js';
import { dictionary, dictionaryIn, list, NULL, toPlainJson } from './terms.js';

/** A value that may have variables inside it. */
export type Template =
  | Operand
  | { readonly kind: 'items'; readonly parts: readonly Template[] }
  | {
      readonly kind: 'fields';
      readonly names: readonly string[];
      readonly parts: readonly Template[];
      readonly schema: Schema;
    };

export function isOperand(template: Template): template is Operand {
  return isVariable(template) || !('parts' in template);
}

export function variablesIn(templates: readonly Template[]): Variable[] {
  const all = templates.flatMap((each) =>
    isOperand(each) ? [each].filter(isVariable) : variablesIn(each.parts),
  );
  return [...new Set(all)];
}

/** The term that a template stands for, or undefined while it has a variable that is unbound. */
export function fill(template: Template, binding: Binding, unbound?: Term): Term | undefined {
  if (isOperand(template)) return isVariable(template) ? (binding.get(template) ?? unbound) : template;
  const parts = template.parts.map((part) => fill(part, binding, unbound));
  if (!parts.every((part) => part !== undefined)) return undefined;
  const items = list(parts);
  if (template.kind === 'items') return items;
  const { names, schema } = template;
  return dictionary(Object.fromEntries(names.map((name, i) => [name, toPlainJson(schema, parts[i])])));
}

/** Throws an error that names the variables that are unbound. */
export function demand(template: Template, binding: Binding): Term {
  const term = fill(template, binding);
  if (!term) throw unboundInput(variablesIn([template]).filter((variable) => !binding.has(variable)));
  return term;
}

/** The new bindings that make each template equal its term, or undefined if that is impossible. */
export function unify(
  templates: readonly Template[],
  terms: readonly (Term | undefined)[],
  binding: Binding,
  isEqual: (a: Term, b: Term) => boolean = isSame,
): Binding | undefined {
  const found = new Map<Variable, Term>();
  const match = (template: Template, term: Term | undefined): boolean => {
    if (!term) return true;
    if (isOperand(template)) {
      const known = isVariable(template) ? (binding.get(template) ?? found.get(template)) : template;
      if (!known) found.set(template as Variable, term);
      return !known || isEqual(known, term);
    }
    const parts = partsOf(term, template);
    return (
      parts?.length === template.parts.length && parts.every((part, i) => match(template.parts[i], part))
    );
  };
  return templates.every((template, i) => match(template, terms[i])) ? found : undefined;
}

/** The binding, extended by `unify`, as a list of one item. The list is empty if unification fails. */
export function extend(
  binding: Binding,
  templates: readonly Template[],
  terms: readonly (Term | undefined)[],
): Binding[] {
  const found = unify(templates, terms, binding);
  return found ? [new Map([...binding, ...found])] : [];
}

/** A term's parts in the order of a template's, if it has the same shape. */
function partsOf(term: Term, template: Exclude<Template, Operand>): readonly Term[] | undefined {
  if (template.kind === 'items') return term.kind === 'list' ? term.items : undefined;
  const json = dictionaryIn(term);
  const { names, schema } = template;
  const fits =
    json && Object.keys(json).length === names.length && names.every((name) => Object.hasOwn(json, name));
  return fits ? names.map((name) => fieldOf(schema, json, name) ?? NULL) : undefined;
}
