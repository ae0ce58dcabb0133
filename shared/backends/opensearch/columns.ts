// Cells under a fixed mapping. Each is one term of the field `cells`: its column's tag, a letter for its type, and then
// text that sorts as its value does. A range of values is thus a range of terms.

import type { CellType } from '../../model/cells.js';
import type { Document } from '../../model/document.js';
import type { Bucket } from '../../ports/search-index.js';
import { bitsOf, COLUMNS, cellsOf, columnTerm, isBounded, TYPES_IN_ORDER, textOrder } from '../../search/columns.js';
import { numberIn, sortable } from '../../search/keys.js';
import type { CellCondition, Order } from '../../search/plan.js';
import { tagOf } from './tags.js';

const EVERY_SET_OF_TYPES = Array.from({ length: 15 }, (_, at) => at + 1);
const SPANNED = ['number', 'date'] as const;

export function startOf(field: string, type: CellType): string {
  return tagOf(field) + type.charAt(0);
}

/** A document's terms in the fields `cells` and `columns`. */
export function columnFields(document: Document): { cells: string[]; columns: string[] } {
  const bitsByField = new Map<string, number>();
  const cells = cellsOf(document).map(({ field, text, cell: { type, value } }) => {
    bitsByField.set(field, (bitsByField.get(field) ?? 0) | bitsOf([type]));
    return startOf(field, type) + (value === undefined ? textOrder(text) : sortable(value));
  });
  return { cells, columns: [...bitsByField].map(([field, typeBits]) => columnTerm(field, typeBits)) };
}

export function cellQuery(condition: CellCondition): object {
  const { field, types, from = -Infinity, before = Infinity } = condition;
  if (!isBounded(condition)) {
    const fitting = EVERY_SET_OF_TYPES.filter((typeBits) => typeBits & bitsOf(types));
    return { terms: { [COLUMNS]: fitting.map((typeBits) => columnTerm(field, typeBits)) } };
  }
  const should = types
    .map((type) => startOf(field, type))
    .map((start) => ({ range: { cells: { gte: start + sortable(from), lt: start + sortable(before) } } }));
  return { bool: { should, minimum_should_match: 1 } };
}

/** Gives the first of a document's cells, as its type's rank and its value. `ranks` is by the start of a cell's term. */
const ORDER_KEY = `
  String first = params.missing;
  for (String term : doc['cells']) {
    def rank = params.ranks[term.substring(0, params.startLength)];
    if (rank == null) continue;
    String key = rank + term.substring(params.startLength);
    if (params.descending ? key.compareTo(first) > 0 : key.compareTo(first) < 0) first = key;
  }
  return first;`;

/** A row with no date of its own comes last. The index of an earlier release has no such rows, nor the field for them. */
const DATE_KEY = `
  if (doc.containsKey('isUndated') && !doc['isUndated'].empty) return params.last;
  return doc['publishedDate'].value.toInstant().toEpochMilli();`;
const BEYOND_ANY_DATE = 9e15;

export function sortClause(order: Order): object {
  const { descending } = order;
  const direction = descending ? 'desc' : 'asc';
  if (order.by === 'title') return { titleOrder: direction };
  if (order.by === 'date') {
    const params = { last: descending ? -BEYOND_ANY_DATE : BEYOND_ANY_DATE };
    return { _script: { type: 'number', order: direction, script: { source: DATE_KEY, params } } };
  }
  const rankAt = (place: number): string => String(descending ? TYPES_IN_ORDER.length - place : place);
  const ranks = TYPES_IN_ORDER.flatMap((types, place) =>
    types.flatMap((type) => order.fields.map((field) => [startOf(field, type), rankAt(place)])),
  );
  const params = {
    ranks: Object.fromEntries(ranks),
    missing: rankAt(TYPES_IN_ORDER.length),
    startLength: startOf('', 'text').length,
    descending,
  };
  return { _script: { type: 'string', order: direction, script: { source: ORDER_KEY, params } } };
}

/** One value has a different term in each column, so a script takes the tags off to count several columns as one. */
const VALUES_WITHOUT_TAGS = `
  Set values = new HashSet();
  for (String term : doc['metadataValues'])
    for (String tag : params.tags) if (term.startsWith(tag)) values.add(params.tags[0] + term.substring(tag.length()));
  return values;`;

/** Where a `terms` aggregation finds the columns' values as they are written. Each starts with the first one's tag. */
export function valuesSource(fields: string[]): object {
  const tags = fields.map((field) => tagOf(`${field}.raw`));
  if (tags.length === 1) return { field: 'metadataValues', include: `${tags[0]}.*` };
  return { script: { source: VALUES_WITHOUT_TAGS, params: { tags } } };
}

/** Asks for the first and the last term of each column's numbers, and of its dates. */
export function spansRequest(fields: string[]): Record<string, object> {
  const ends = SPANNED.flatMap((type) =>
    fields.flatMap((field, at) =>
      ['asc', 'desc'].map((direction) => [
        `${type}-${at}-${direction}`,
        { terms: { field: 'cells', include: `${startOf(field, type)}.*`, size: 1, order: { _key: direction } } },
      ]),
    ),
  );
  return Object.fromEntries(ends);
}

export function spansIn(reply: object): Bucket['spans'] {
  const spans: Bucket['spans'] = {};
  for (const type of SPANNED) {
    const values = Object.entries<{ buckets: { key: string }[] }>({ ...reply })
      .flatMap(([name, end]) => (name.startsWith(`${type}-`) ? end.buckets : []))
      .map(({ key }) => numberIn(key.slice(startOf('', type).length)));
    if (values.length > 0) spans[type] = { least: Math.min(...values), greatest: Math.max(...values) };
  }
  return spans;
}
