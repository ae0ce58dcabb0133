import type { z } from 'zod';
import { fields, text } from '../../model/schema.js';
import type { Step } from '../draft.js';
import type { Site } from '../site.js';
import { compileFilter } from '../values/filters.js';
import { removeEntities } from '../values/remove-entities.js';
import { engineFields, RETIRED_ENGINES } from './engine.js';

export const schema = fields({
  ...engineFields,
  engineName: engineFields.engineName.describe('`default` or `none`, neither of which finds anything'),
  entityFilter: text
    .optional()
    .describe("A regex that keeps, or after `-` removes, the document's entities by their index"),
  assocFilter: text.optional().describe('Likewise for associations, by their indexes, verb or category'),
}).describe('Filters the entities and associations that a document has so far.');

export function compile(config: z.output<typeof schema>, site: Site): Step[] {
  if (RETIRED_ENGINES.includes(config.engineName))
    site.warn(`${config.engineName} is gone, so the default engine is used`);
  else if (!['default', 'none'].includes(config.engineName)) site.at('engineName').refuse('must be default or none');
  return [compileFilters(config, site)];
}

function compileFilters({ entityFilter, assocFilter }: z.output<typeof schema>, site: Site): Step {
  const keepsEntity = compileFilter(entityFilter, site.at('entityFilter'));
  const keepsLink = compileFilter(assocFilter, site.at('assocFilter'));
  return (draft) => {
    const { document } = draft;
    if (keepsEntity) {
      removeEntities(
        document,
        new Set(document.entities?.flatMap(({ index }) => (keepsEntity(draft, [index]) ? [] : index))),
      );
    }
    if (keepsLink) {
      document.associations = document.associations?.filter((link) =>
        keepsLink(draft, [link.entity1_index, link.entity2_index, link.geo_index, link.verb_category, link.verb]),
      );
    }
  };
}
