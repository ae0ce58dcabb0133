import type { z } from 'zod';
import { text, unsupported } from '../model/schema.js';
import type { Step } from './draft.js';
import * as associations from './elements/associations.js';
import * as docMetadata from './elements/doc-metadata.js';
import * as entities from './elements/entities.js';
import * as globals from './elements/globals.js';
import * as ignored from './elements/ignored.js';
import * as storageSettings from './elements/storage-settings.js';
import type { Site } from './site.js';

export interface ElementKind<Config> {
  schema: z.ZodType<Config>;
  /** Gives what to do to each document, if anything. */
  compile(config: Config, site: Site): Step | undefined;
}

/** In the order that they run when one element has several. */
export const ELEMENT_KINDS = {
  globals,
  aliases: ignored,
  docMetadata,
  joins: ignored,
  entities,
  associations,
  storageSettings,
};

type KindFields = { [Name in keyof typeof ELEMENT_KINDS]: z.ZodOptional<(typeof ELEMENT_KINDS)[Name]['schema']> };

export const elementFields = {
  display: text.optional(),
  criteria: text.optional(),
  ...(Object.fromEntries(
    Object.entries(ELEMENT_KINDS).map(([name, { schema }]) => [name, schema.optional()]),
  ) as KindFields),
  splitter: unsupported,
  split: unsupported,
  text: unsupported,
  textEngine: unsupported,
  contentMetadata: unsupported,
  featureEngine: unsupported,
  lookupTables: unsupported,
  searchIndex: unsupported,
};

export type PipelineElement = z.output<z.ZodObject<typeof elementFields>>;
