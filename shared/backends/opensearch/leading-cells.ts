// The script that sorts by a column reads every cell of every match. A `terms` aggregation finds a column's first
// values far sooner, and then only the documents that have one of those need to be sorted.

import { compareText } from '../../model/words.js';
import { TYPES_IN_ORDER } from '../../search/columns.js';
import type { Order } from '../../search/plan.js';
import { startOf } from './columns.js';

/** Under OpenSearch's limits on the buckets of a reply and the values of a `terms` query. */
const MOST_TERMS = 40_000;

type ColumnOrder = Extract<Order, { by: 'column' }>;

/** By the start of their terms. */
export type LeadingCellsReply = Record<string, { buckets: { key: string; doc_count: number }[] }>;

/** For each place in the order of types, how the terms of its cells start. */
function startsInOrder({ fields }: ColumnOrder): string[][] {
  return TYPES_IN_ORDER.map((types) => types.flatMap((type) => fields.map((field) => startOf(field, type))));
}

/** Asks for the first values of each type. Nothing, if that would be too many. */
export function leadingCellsRequest(order: ColumnOrder, wanted: number): Record<string, object> | undefined {
  const starts = startsInOrder(order).flat();
  if (starts.length * wanted > MOST_TERMS) return undefined;
  const byValue = { _key: order.descending ? 'desc' : 'asc' };
  return Object.fromEntries(
    starts.map((start) => [start, { terms: { field: 'cells', include: `${start}.*`, size: wanted, order: byValue } }]),
  );
}

/**
 * The terms of the first `wanted` cells, and of those that tie with the last. Nothing, if there are fewer. A document
 * may have several of these cells, so they may be in fewer documents than are wanted.
 */
export function leadingCellsIn(reply: LeadingCellsReply, order: ColumnOrder, wanted: number): string[] | undefined {
  const terms: string[] = [];
  let count = 0;
  for (const starts of startsInOrder(order)) {
    const cells = starts
      .flatMap((start) => reply[start]?.buckets.map((cell) => ({ ...cell, value: cell.key.slice(start.length) })) ?? [])
      .sort((a, b) => compareText(a.value, b.value));
    if (order.descending) cells.reverse();
    for (const [at, { key, doc_count, value }] of cells.entries()) {
      terms.push(key);
      count += doc_count;
      if (count >= wanted && cells[at + 1]?.value !== value) return terms;
    }
  }
  return undefined;
}
