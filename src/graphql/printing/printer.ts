/**
 * graphql-js would make several objects for each value, only for those to be turned into JSON. The printer writes a
 * query's response as text instead: it prints stored values directly, and calls the schema's own resolvers for the rest.
 * It knows nothing of errors. At the first it gives up, and graphql-js runs the query.
 */
import {
  defaultFieldResolver,
  getArgumentValues,
  getVariableValues,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  isObjectType,
} from 'graphql';
import { type Instant, isFiniteInstant } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import type { Preparation } from '../execution/preparation.js';
import { DocumentSource, type Scope } from '../execution/scope.js';
import type { Budget } from '../limits/budget.js';
import type { Variables } from '../limits/inputs.js';
import { jsonText } from './json-text.js';
import { withPlan } from './plan-cache.js';
import type { FieldPlan, ObjectPlan, OperationPlan, SelectionPlan, ValuePlan } from './plan.js';
import { PrintedLinks } from './printed-links.js';
import { Gap, type Printed, textOf } from './printed.js';

/** With this many values awaited, a list finishes the items that it has begun before it begins more. */
const MOST_AWAITED = 1000;

const ITEMS_PER_TICK = 128;

/** What a field's resolver is given. One request gives it the same for every parent. */
interface Call {
  readonly args: Record<string, unknown>;
  readonly info: GraphQLResolveInfo;
}

/** The text of a query's `data`, or undefined if graphql-js must run it. */
export async function printQuery(preparation: Preparation): Promise<string | undefined> {
  const { schema, document, definition, variables } = preparation;
  const { coerced } = getVariableValues(schema, definition.variableDefinitions ?? [], variables, {
    maxErrors: 1,
  });
  if (!coerced) return undefined;
  return withPlan(schema, document, definition, coerced, (plan) =>
    new Printer(preparation, plan, coerced).print(),
  );
}

const printEnd = (at: Instant): string => (isFiniteInstant(at) ? `"${formatInstant(at)}"` : 'null');

/** V8 keeps a concatenation as a tree until it is read. One tree for a large page is slow to collect, and to send. */
const flattened = (text: string): string => (Buffer.byteLength(text), text);

class Printer {
  private failed = false;
  /** Counts calls of resolvers. Text that took none depends on nothing but the documents. */
  private resolved = 0;
  private awaited = 0;
  /** Items of lists since the clock was last looked at. */
  private items = 0;
  private readonly budget: Budget;
  private readonly calls: Call[] = [];
  private links: { scope: Scope; texts: PrintedLinks } | undefined;

  constructor(
    private readonly preparation: Preparation,
    private readonly plan: OperationPlan,
    private readonly variables: Variables,
  ) {
    this.budget = preparation.context.budget;
  }

  async print(): Promise<string | undefined> {
    const text = await textOf(this.object(this.plan.root, undefined));
    return this.failed ? undefined : text;
  }

  private readonly fail = (): string => {
    this.failed = true;
    return '';
  };

  private object({ fields, after, cost }: ObjectPlan, source: unknown): Printed {
    if (this.failed || !this.budget.spend(cost)) return this.fail();
    let text = '';
    let parts: Printed[] | undefined;
    for (const field of fields) {
      const printed =
        field.from === 'resolver'
          ? (field.print?.(source) ?? this.resolve(field, source))
          : this.copy(field, source as DocumentSource);
      if (typeof printed === 'string') {
        text += field.before + printed;
      } else {
        (parts ??= []).push(text + field.before, printed);
        text = '';
      }
    }
    parts?.push(text + after);
    return parts ?? text + after;
  }

  private copy(field: FieldPlan, source: DocumentSource): Printed {
    const { __doc: doc, __scope: scope } = source;
    if (field.from === 'versionedId' && (scope.isPinned || scope.view.valid || scope.view.dayShift))
      return this.versionedId(field, source);
    if (field.from === 'id' || field.from === 'versionedId') return jsonText(doc.id);
    if (field.from === 'start') return printEnd(doc.start);
    if (field.from === 'end') return printEnd(doc.end);
    const value = doc.stored[field.slot];
    if (value === null) return 'null';
    if (field.from === 'link') return this.link(field, value as string, scope);
    return field.names?.get(value as string) ?? jsonText(value);
  }

  private versionedId(field: FieldPlan, source: DocumentSource): string {
    const { args, info } = (this.calls[field.index] ??= this.callOf(field));
    const id = field.definition.resolve!(source, args, this.preparation.context, info);
    // An opaque id depends on the view, so text that holds one cannot be kept for other requests.
    if (id !== source.id) this.resolved++;
    return jsonText(id);
  }

  private link(field: FieldPlan, id: string, scope: Scope): Printed {
    if (this.links?.scope !== scope)
      this.links = { scope, texts: PrintedLinks.of(scope.view, scope.isPinned) };
    const { texts } = this.links;
    const known = texts.get(field, id);
    if (known !== undefined) return this.budget.spend(known.cost) ? known.text : this.fail();
    const [resolved, spent] = [this.resolved, this.budget.values];
    try {
      const printed = this.value(field.value, field.follow!(scope, id), field);
      if (typeof printed === 'string' && this.resolved === resolved && !this.failed)
        texts.set(field, id, printed, this.budget.values - spent);
      return printed;
    } catch {
      return this.fail();
    }
  }

  private resolve(field: FieldPlan, source: unknown): Printed {
    if (this.failed || !this.plan.isPrintable) return this.fail();
    this.resolved++;
    try {
      const { args, info } = (this.calls[field.index] ??= this.callOf(field));
      const resolve = field.definition.resolve ?? defaultFieldResolver;
      return this.value(field.value, resolve(source, args, this.preparation.context, info), field);
    } catch {
      return this.fail();
    }
  }

  private value(plan: ValuePlan, value: unknown, field: FieldPlan): Printed {
    if (value === null || value === undefined) return plan.nullable ? 'null' : this.fail();
    if (typeof value === 'object') {
      if (value instanceof DocumentSource)
        return this.object(this.documentPlan(plan.selection!, value, field), value);
      if (value instanceof Promise) return this.later(plan, value, field);
      if (value instanceof Error) return this.fail();
    }
    if (plan.leaf) return jsonText(plan.leaf.serialize(value));
    if (plan.item) return Array.isArray(value) ? this.list(plan.item, value, field) : this.fail();
    return this.object(plan.selection!.of(this.typeOf(plan.selection!, value, field)), value);
  }

  private later(plan: ValuePlan, value: Promise<unknown>, field: FieldPlan): Printed {
    this.awaited++;
    const print = (found: unknown): Printed => {
      this.awaited--;
      try {
        return this.value(plan, found, field);
      } catch {
        return this.fail();
      }
    };
    return new Gap(value, print, this.fail);
  }

  private list(plan: ValuePlan, items: readonly unknown[], field: FieldPlan, from?: number): Printed {
    let text = from === undefined ? '[' : '';
    let parts: Printed[] | undefined;
    for (let i = from ?? 0; i < items.length && !this.failed; i++) {
      const pause = this.pause();
      if (pause || (parts && this.awaited > MOST_AWAITED)) {
        return this.resume([...(parts ?? []), flattened(text)], pause, plan, items, field, i);
      }
      const printed = this.value(plan, items[i], field);
      if (i > 0) text += ',';
      if (typeof printed === 'string') {
        text += printed;
      } else {
        (parts ??= []).push(text, printed);
        text = '';
      }
    }
    parts?.push(`${text}]`);
    return parts ?? `${text}]`;
  }

  /** This is a separate method from `list`, because a closure there would make V8 allocate for every item. */
  private resume(
    begun: Printed,
    pause: Promise<void> | undefined,
    plan: ValuePlan,
    items: readonly unknown[],
    field: FieldPlan,
    from: number,
  ): Printed {
    const rest = async (): Promise<Printed> => {
      const [text] = await Promise.all([textOf(begun), pause]);
      return [text, this.list(plan, items, field, from)];
    };
    return new Gap(rest(), (printed) => printed as Printed, this.fail);
  }

  /** Set once the request has had its slice of time. Every list then waits, so that other requests get a turn. */
  private pause(): Promise<void> | undefined {
    if (++this.items < ITEMS_PER_TICK) return undefined;
    const pause = this.budget.meter.tick();
    if (!pause) this.items = 0;
    return pause;
  }

  /** A document that was stored under another version of the schema has no text to copy, so its resolvers run. */
  private documentPlan(selection: SelectionPlan, source: DocumentSource, field: FieldPlan): ObjectPlan {
    const { layout } = source.__doc;
    return (
      selection.known(layout) ??
      selection.of(this.typeOf(selection, source, field), layout.type === source.__type ? layout : undefined)
    );
  }

  private typeOf({ type }: SelectionPlan, value: unknown, field: FieldPlan): GraphQLObjectType {
    if (!('resolveType' in type)) return type;
    const { info } = (this.calls[field.index] ??= this.callOf(field));
    const name = type.resolveType?.(value, this.preparation.context, info, type);
    const found = typeof name === 'string' ? this.plan.schema.getType(name) : undefined;
    if (isObjectType(found) && this.plan.schema.isSubType(type, found)) return found;
    throw new Error(`The value is no ${type.name}.`);
  }

  private callOf({ definition, nodes, path, parentType }: FieldPlan): Call {
    const { schema, fragments } = this.plan;
    return {
      args: definition.args.length > 0 ? getArgumentValues(definition, nodes[0], this.variables) : {},
      info: {
        fieldName: definition.name,
        fieldNodes: nodes,
        returnType: definition.type,
        parentType,
        path,
        schema,
        fragments,
        rootValue: undefined,
        operation: this.preparation.definition,
        variableValues: this.variables,
      },
    };
  }
}
