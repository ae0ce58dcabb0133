import { isoSeconds } from '../../model/dates.js';
import { DATE_FIELDS, type Document, type Json } from '../../model/document.js';
import type { Draft, Item } from '../draft.js';
import { type Reach, reached, reachOf } from './reach.js';

// biome-ignore format: a list
const FIELDS = Object.keys({
  _id: 0, communityId: 0, sourceKey: 0, url: 0, sourceUrl: 0, displayUrl: 0, source: 0, mediaType: 0, title: 0,
  description: 0, fullText: 0, created: 0, modified: 0, publishedDate: 0, tags: 0, docGeo: 0, entities: 0,
  associations: 0, metadata: 0,
} satisfies Record<keyof Document, 0>) as (keyof Document)[];

/** Ways to reach a variable without naming it. */
const INDIRECT = /\b(?:eval|Function|this|globalThis|constructor)\b|\\u/;

/** What a scriptlet is told before it runs. Each part is absent if it is as before. */
export interface ViewUpdate {
  /** A new document begins. */
  fresh?: true;
  old?: Record<string, unknown>;
  fields?: Record<string, unknown>;
  item?: Item | null;
  /** For this call only. */
  variables?: Variables;
}

/** Values in place of those that the document gives. */
export interface Variables {
  text?: string | null;
  _iterator?: Json;
  /** Goes into `_doc`. */
  score?: number;
}

/** Keeps the sandbox's copy of a document up to date. Parsing there is slow, so it sends only what scripts can see. */
export class DocumentView {
  readonly #visible: [keyof Document, Reach][];
  readonly #seesPrevious: boolean;
  readonly #seesItem: boolean;
  /** The values last sent, in the order of `#visible`. */
  #sent?: unknown[];
  #item?: Item;

  constructor(allCode: string) {
    const seesAll = INDIRECT.test(allCode);
    const { members } = seesAll ? ({} as Reach) : reachOf(allCode);
    this.#visible = FIELDS.flatMap((field): [keyof Document, Reach][] => {
      const reach = members ? members.get(field) : {};
      return reach ? [[field, reach]] : [];
    });
    this.#seesPrevious = seesAll || allCode.includes('_old_doc');
    this.#seesItem = seesAll || /_iterator|_value|_index/.test(allCode);
  }

  reset(): void {
    this.#sent = undefined;
    this.#item = undefined;
  }

  /** A `ViewUpdate` as JSON, or nothing if nothing has changed. */
  changes({ document, previous, item }: Draft, variables?: Variables): string | undefined {
    let update: ViewUpdate | undefined = variables && { variables };
    if (!this.#sent) {
      update = { variables, fresh: true };
      if (previous && this.#seesPrevious)
        update.old = Object.fromEntries(FIELDS.map((field) => [field, shown(previous, field)]));
      this.#sent = [];
    }
    for (const [at, [field, reach]] of this.#visible.entries()) {
      if (document[field] === this.#sent[at]) continue;
      this.#sent[at] = document[field];
      update ??= {};
      update.fields ??= {};
      update.fields[field] = reached(shown(document, field), reach) ?? (update.fresh ? undefined : null);
    }
    if (item !== this.#item && this.#seesItem) {
      this.#item = item;
      update ??= {};
      update.item = item ?? null;
    }
    return update && JSON.stringify(update);
  }
}

function shown(document: Document, field: keyof Document): unknown {
  return DATE_FIELDS.some((date) => date === field) ? isoSeconds(document[field] as number) : document[field];
}
