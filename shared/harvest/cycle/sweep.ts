import type { Backends, Entry, Origin } from '../../backends/ports.js';
import { compareOrigins } from './changes.js';

/**
 * Deletes those of `ids` that an earlier pass over the file wrote and the pass of `origin` did not, and gives how many.
 * Repeating it with the same `origin` gives the same number.
 */
export async function sweep(
  { documents, index }: Backends,
  url: string,
  ids: string[],
  origin: Origin,
): Promise<number> {
  for (;;) {
    const stored = await documents.get(ids);
    const writes: Entry[] = [];
    const deletions: Entry[] = [];
    for (const id of ids) {
      const old = stored.get(id);
      // An id that was never written is barred too, in case the earlier pass is still about to write it.
      if (!old || (old.document?.sourceUrl === url && old.origin[0] < origin[0])) {
        writes.push({ id, revision: (old?.revision ?? 0) + 1, origin, addedBy: old?.addedBy, deletedBy: url });
      } else if (!old.document) deletions.push(old);
    }
    if (writes.length > 0 && (await documents.put(writes)).length > 0) continue;
    deletions.push(...writes);
    if (deletions.length > 0) await index.apply(deletions);
    return deletions.filter((entry) => entry.addedBy && compareOrigins(entry.origin, origin) === 0).length;
  }
}
