import { naiveHolds } from '../support/naive-time.js';

const ms = (text, otherwise) => (text ? Date.parse(text) : otherwise);

export function spanOf(doc) {
  if (doc['@type'] === 'Mark') return doc.from && [ms(doc.from), ms(doc.from)];
  return (doc.from || doc.to) && [ms(doc.from, -Infinity), ms(doc.to, Infinity)];
}

function compare(a, b) {
  if (typeof a === 'number') return a === b ? 0 : a < b ? -1 : 1;
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

const OPERATORS = {
  eq: (value, operand) => value === operand,
  ne: (value, operand) => value !== operand,
  in: (value, operand) => operand.includes(value),
  notIn: (value, operand) => !operand.includes(value),
  gt: (value, operand) => compare(value, operand) > 0,
  gte: (value, operand) => compare(value, operand) >= 0,
  lt: (value, operand) => compare(value, operand) < 0,
  lte: (value, operand) => compare(value, operand) <= 0,
  startsWith: (value, operand) => value.startsWith(operand),
  contains: (value, operand) => value.includes(operand),
  regex: (value, operand) => new RegExp(operand).test(value),
};

const all = (object, holds) => Object.entries(object).every(([name, operand]) => holds(name, operand));

function valueMeets(value, filter) {
  return all(filter, (name, operand) =>
    name === 'isNull'
      ? (value === undefined) === operand
      : value !== undefined && OPERATORS[name](value, operand),
  );
}

function listMeets(items, filter, meets) {
  return all(filter, (name, inner) =>
    name === 'none' ? !items.some((item) => meets(item, inner)) : items[name]((item) => meets(item, inner)),
  );
}

/** Answers queries on `random-world.ts` by looking at every document. */
export class Naive {
  constructor(documents) {
    this.documents = documents;
    this.byId = new Map(documents.map((doc) => [doc['@id'], doc]));
  }

  of(field) {
    const classes = field === 'runs' ? ['Run'] : ['Task', 'Job', 'Mark'];
    return this.documents.filter((doc) => classes.includes(doc['@type']));
  }

  ids(field, where, orderBy = []) {
    const matching = this.of(field).filter((doc) => this.meets(doc, where));
    return matching.sort((a, b) => this.order(a, b, orderBy)).map((doc) => doc['@id']);
  }

  order(a, b, orderBy) {
    let sign = 1;
    for (const [field, way] of orderBy.flatMap(Object.entries)) {
      sign = way === 'ASC' ? 1 : -1;
      const [x, y] = [a, b].map((doc) => doc[field === 'id' ? '@id' : field]);
      if (x !== y) return sign * (x === undefined ? 1 : y === undefined ? -1 : compare(x, y));
    }
    const [x, y] = [a, b].map((doc) => spanOf(doc) ?? [Infinity, Infinity]);
    return sign * (compare(x[0], y[0]) || compare(x[1], y[1]) || compare(a['@id'], b['@id']));
  }

  meets(doc, where) {
    const meets = (other, inner) => this.meets(other, inner);
    return all(where, (name, filter) => {
      if (name === 'and') return filter.every((part) => meets(doc, part));
      if (name === 'or') return filter.some((part) => meets(doc, part));
      if (name === 'not') return !meets(doc, filter);
      if (name === 'when') return this.spanMeets(spanOf(doc), filter);
      if (name === 'owner') return doc.owner !== undefined && meets(this.byId.get(doc.owner), filter);
      if (name === 'helpers')
        return listMeets(
          doc.helpers.map((id) => this.byId.get(id)),
          filter,
          meets,
        );
      if (name === 'itemsByOwner')
        return listMeets(
          this.of('items').filter(({ owner }) => owner === doc['@id']),
          filter,
          meets,
        );
      return name === 'tags'
        ? listMeets(doc.tags, filter, valueMeets)
        : valueMeets(doc[name === 'id' ? '@id' : name], filter);
    });
  }

  spanMeets(span, filter) {
    return all(filter, (name, operand) => {
      if (name === 'isNull') return !span === operand;
      if (!span) return false;
      if (name === 'duration')
        return all(operand, (operator, text) =>
          OPERATORS[operator](span[1] - span[0], Number(text.slice(2, -1)) * 1000),
        );
      if (name !== 'start' && name !== 'end') return naiveHolds(span, name, this.operand(operand));
      const at = span[name === 'start' ? 0 : 1];
      return all(operand, (relation, other) => naiveHolds([at, at], relation, this.operand(other)));
    });
  }

  operand({ start, end, at, of, startOf, endOf }) {
    if (at) return [ms(at), ms(at)];
    if (!(of ?? startOf ?? endOf)) return [ms(start, -Infinity), ms(end, Infinity)];
    const span = spanOf(this.byId.get(of ?? startOf ?? endOf));
    return span && (of ? span : startOf ? [span[0], span[0]] : [span[1], span[1]]);
  }
}
