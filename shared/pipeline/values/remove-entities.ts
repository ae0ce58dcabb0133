import type { Document } from '../../model/document.js';

/** Their associations go too. One that only took place at such an entity loses its place, if it still links two. */
export function removeEntities(document: Document, indexes: Set<string | undefined>): void {
  if (indexes.size === 0) return;
  document.entities = document.entities?.filter(({ index }) => !indexes.has(index));
  document.associations = document.associations?.flatMap((association) => {
    const { geo_index, geotag: _, ...placeless } = association;
    if (indexes.has(association.entity1_index) || indexes.has(association.entity2_index)) return [];
    if (!indexes.has(geo_index)) return association;
    return association.entity1_index && association.entity2_index ? placeless : [];
  });
}
