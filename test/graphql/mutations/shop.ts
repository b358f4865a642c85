export const optional = (type) => ({ '@type': 'Optional', '@class': type });
export const setOf = (type, more = {}) => ({ '@type': 'Set', '@class': type, ...more });
export const keyed = (...fields) => ({ '@key': { '@type': 'Lexical', '@fields': fields } });
export const define = (name, definition, metadata = {}) => ({
  '@type': 'Class',
  '@id': name,
  '@metadata': metadata,
  ...definition,
});

/** `access` has each class's rules, by role. */
export function shop(access = {}) {
  const classes = {
    Order: { ...keyed('code'), code: 'xsd:string', follows: optional('Order') },
    Line: { order: 'Order', item: 'xsd:string', owner: optional('xsd:string') },
    Remark: { line: 'Line', text: 'xsd:string' },
    Payment: { '@abstract': [], order: 'Order' },
    Cash: { '@inherits': 'Payment' },
    Card: { '@inherits': 'Payment', digits: 'xsd:string' },
    Stop: { '@subdocument': [], order: 'Order', backup: optional('Order') },
    Route: {
      ...keyed('name'),
      name: 'xsd:string',
      stops: { '@type': 'List', '@class': 'Stop' },
      seen: setOf('Order'),
    },
    Batch: { ...keyed('name'), name: 'xsd:string', orders: setOf('Order', { '@min_cardinality': 1 }) },
  };
  return Object.entries(classes).map(([name, each]) =>
    define(name, each, access[name] && { access: access[name] }),
  );
}
