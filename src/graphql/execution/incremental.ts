/** `@defer` and `@stream`. Where they cannot be honoured they are ignored, as their proposal allows. */
import { buildSchema, type ValidationRule } from 'graphql';
import { lazy, requirePackage } from '../../lazy.js';

/** The standard directives, with these two. Yoga's plugin also declares them, but it loads the whole of Yoga. */
export const DIRECTIVES = buildSchema(`
  "Lets the fields of a fragment come in a later part of the response."
  directive @defer(
    "If false, the fields come at once."
    if: Boolean! = true
    "Names the part that has them. It must be unique in the operation."
    label: String
  ) on FRAGMENT_SPREAD | INLINE_FRAGMENT

  "Lets the items of a list come in later parts of the response."
  directive @stream(
    "If false, all the items come at once."
    if: Boolean! = true
    "Names the parts that have them. It must be unique in the operation."
    label: String
    "How many items come in the first part."
    initialCount: Int = 0
  ) on FIELD
`).getDirectives();

/** The plugin's hook asks for less than its type says. */
interface DeferStream {
  useDeferStream(): {
    onValidate(event: { params: object; addValidationRule(rule: ValidationRule): void }): void;
  };
}

/** Apply these only after graphql-js's own rules, which put a bound on the work of comparing fields. */
export const incrementalRules = lazy(() => {
  const { useDeferStream } = requirePackage('@graphql-yoga/plugin-defer-stream') as DeferStream;
  const rules: ValidationRule[] = [];
  useDeferStream().onValidate({ params: {}, addValidationRule: (rule) => rules.push(rule) });
  return rules;
});
