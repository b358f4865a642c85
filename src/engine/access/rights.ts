import { forbidden } from '../../errors.js';
import type { Role } from '../../model/access/role.js';
import type { Rule } from '../../model/access/rules.js';
import { endpointLinks, placingProperties, pointsOf } from '../../model/place.js';
import type { Schema } from '../../model/schema.js';
import { type ClassType, isA, type Property } from '../../model/types.js';
import { allOf, ANYTHING, type Filter, not, NOTHING } from '../documents/filter.js';

/** A role's rules for reading, with one caller's claims put in. */
export class Rights {
  private readonly conditions = new WeakMap<Schema, Map<string, Filter | undefined>>();

  private readonly filters = new Map<Rule, Filter>();

  /** `wheres` has the `read.where` of each rule that has one. */
  constructor(
    readonly role: Role,
    wheres: ReadonlyMap<Rule, Filter>,
  ) {
    // An interval's span tells the time of the points that it links to, so it can be read only if they can.
    const leadsToReadable = ({ name: property, target }: Property): Filter => ({
      kind: 'or',
      parts: [
        not({ kind: 'link', property, filter: ANYTHING }),
        { kind: 'link', property, filter: wheres.get(role.ruleFor(target!)!)! },
      ],
    });
    for (const rule of role.rules) {
      const parts = [wheres.get(rule) ?? [], rule.guardedEnds.map(leadsToReadable)].flat();
      if (parts.length > 0) this.filters.set(rule, allOf(parts));
    }
  }

  /** The class with all of its properties, since a rule may ask about those that are hidden. */
  whole(type: ClassType): ClassType {
    return this.role.whole.classes.get(type.name) ?? type;
  }

  /** Refuses the past of a class, or with no class that of the store, if the role has no history of it. */
  checkHistory(type?: ClassType): void {
    if (type ? type.subdocument || this.role.ruleFor(type)?.read.history : this.role.hasHistory) return;
    throw forbidden(`The role "${this.role.name}" may not read the past${type ? ` of ${type.name}` : ''}.`);
  }

  /** What a class's documents must meet to be read at a commit that has this schema. Undefined if all may be. */
  condition(type: ClassType, schema: Schema, isPast: boolean): Filter | undefined {
    let known = this.conditions.get(schema);
    if (!known) this.conditions.set(schema, (known = new Map()));
    const key = `${isPast} ${type.name}`;
    if (!known.has(key)) known.set(key, this.workOut(this.whole(type), schema, isPast));
    return known.get(key);
  }

  /** Whether the rules hide a whole class under one of two schemas and not the other, as they cannot be applied to it. */
  differBetween(one: Schema, other: Schema): boolean {
    const isClosed = (type: ClassType, schema: Schema): boolean =>
      this.condition(type, schema, false) === NOTHING;
    return (
      one !== other &&
      [...this.role.schema.classes.values()].some((type) => isClosed(type, one) !== isClosed(type, other))
    );
  }

  /** Names every link that is followed to tell what the caller sees of a document. It is not for selecting. */
  deciding(type: ClassType): Filter {
    const own = (each: ClassType): Filter => this.filters.get(this.role.ruleFor(each)!) ?? ANYTHING;
    const links = this.role.variableLinks(type).map(([, { name: property, target }]): Filter => {
      return { kind: 'link', property, filter: target!.subdocument ? this.deciding(target!) : own(target!) };
    });
    return allOf([own(type), ...links]);
  }

  private workOut(type: ClassType, schema: Schema, isPast: boolean): Filter | undefined {
    const { role } = this;
    const isStillOne = ({ name }: ClassType): boolean => isA(role.whole.classes.get(name) ?? type, type);
    const concrete = schema.classes.get(type.name)?.concrete ?? [];
    const canShow = (each: ClassType): boolean => isStillOne(each) && this.showsSpanOf(each, type);
    if (!role.schema.classes.has(type.name) || !concrete.every(canShow)) return NOTHING;
    if (type.subdocument) return this.owned(type, schema, isPast);
    const rule = role.ruleFor(type)!;
    const filter = this.filters.get(rule);
    return (isPast && !rule.read.history) || (filter && !fits(filter, type, schema)) ? NOTHING : filter;
  }

  /** Whether the role may know the span that a class had in some schema. It may have come from what is now hidden. */
  private showsSpanOf(then: ClassType, parent: ClassType): boolean {
    const { whole, schema } = this.role;
    const { name } = whole.classes.has(then.name) ? then : parent;
    return placingProperties(then).every((property) => {
      const { target } = property;
      if (then.properties.get(property.name) !== property) return false;
      if (!target) return schema.classes.get(name)?.properties.has(property.name);
      const isStillAnEnd = endpointLinks(whole.classes.get(name) ?? parent).some(
        (link) => link.name === property.name && link.target!.name === target.name,
      );
      return isStillAnEnd && pointsOf(property).every((point) => this.showsSpanOf(point, target));
    });
  }

  /** A subdocument can be read if its owner can, and shows the property that holds it. */
  private owned(type: ClassType, schema: Schema, isPast: boolean): Filter | undefined {
    const holders = [...schema.classes.values()].flatMap((source) =>
      [...source.properties.values()]
        .filter(({ target }) => !source.abstract && target?.concrete.some((each) => isA(each, type)))
        .map(({ name: property }) => {
          const isShown = this.role.schema.classes.get(source.name)?.properties.has(property);
          const filter = isShown ? (this.condition(source, schema, isPast) ?? ANYTHING) : NOTHING;
          return { kind: 'backLink', source: this.whole(source), property, filter } as const;
        }),
    );
    // In an earlier schema, a property that held some of them may be missing, because another has taken its name.
    if (schema === this.role.whole && holders.every(({ filter }) => filter === ANYTHING)) return undefined;
    return { kind: 'or', parts: holders.filter(({ filter }) => filter !== NOTHING) };
  }
}

/** Whether an earlier schema had all that a filter asks about. A rule that cannot be put to a version hides it. */
function fits(filter: Filter, type: ClassType, schema: Schema): boolean {
  const had = (owner: ClassType, name: string): boolean => {
    const then = schema.classes.get(owner.name);
    return !then || shapeOf(then.properties.get(name)) === shapeOf(owner.properties.get(name));
  };
  switch (filter.kind) {
    case 'and':
    case 'or':
      return filter.parts.every((part) => fits(part, type, schema));
    case 'not':
      return fits(filter.part, type, schema);
    case 'value':
      return had(type, filter.property);
    case 'link':
      return (
        had(type, filter.property) &&
        fits(filter.filter, type.properties.get(filter.property)!.target!, schema)
      );
    case 'backLink':
      return had(filter.source, filter.property) && fits(filter.filter, filter.source, schema);
    default:
      return true;
  }
}

const shapeOf = (property: Property | undefined): string | undefined =>
  property && `${property.datatype.family} ${property.many} ${property.target?.name}`;
