import * as z from 'zod';
import type { Entity, Json } from '../model/document.js';
import { isObject } from '../model/objects.js';
import { fields, listOf, parseInput, text } from '../model/schema.js';
import { words } from '../model/words.js';
import { merged, newEntity } from './found.js';

const entry = z.preprocess(
  (value) => (typeof value === 'string' ? { name: value } : value),
  fields({ name: text, type: text.optional(), aliases: listOf(text).default([]) }),
);
const byType = z.record(z.string(), z.array(entry));

/** A tree of words, with an entity wherever a name ends. */
interface Branch {
  next?: Map<string, Branch>;
  entity?: Entity;
}

/** Finds a user's own names, as whole words in any case. Where two overlap, the first and then the longest wins. */
export class Dictionary {
  readonly #root: Branch = {};

  /** `content` is a list of names or of `{name, type, aliases}`, or such lists by type. Throws `InvalidInput`. */
  constructor(content: Json, usualType: string) {
    const { value: lists } = parseInput(byType, isObject(content) ? content : { [usualType]: content });
    for (const [listType, entries] of Object.entries(lists)) {
      for (const { name, type = listType, aliases } of entries) {
        for (const spelling of [name, ...aliases])
          this.#branchFor(spelling).entity ??= newEntity(name, type, { actual_name: spelling, relevance: 1 });
      }
    }
  }

  find(whole: string): Entity[] {
    const all = words(whole);
    const found: Entity[] = [];
    for (let start = 0; start < all.length; start++) {
      let longest: { entity: Entity; end: number } | undefined;
      for (
        let end = start, branch = this.#root.next?.get(all[end] ?? '');
        branch;
        branch = branch.next?.get(all[++end] ?? '')
      ) {
        if (branch.entity) longest = { entity: branch.entity, end };
      }
      if (longest) found.push(longest.entity);
      start = longest?.end ?? start;
    }
    return merged(found);
  }

  #branchFor(name: string): Branch {
    let branch = this.#root;
    for (const word of words(name)) {
      branch.next ??= new Map();
      if (!branch.next.has(word)) branch.next.set(word, {});
      branch = branch.next.get(word) as Branch;
    }
    return branch;
  }
}
