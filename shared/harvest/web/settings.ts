import * as z from 'zod';
import { fields, listOf, numeric, pattern, text } from '../../model/schema.js';
import { httpFields, schema as links } from '../../pipeline/elements/links.js';

export const authentication = fields({ username: text.optional(), password: text.optional() });

const entry = fields({
  url: text.transform((url) => url.trim()),
  title: text.optional(),
  description: text.optional(),
  publishedDate: text.optional(),
  fullText: text.optional(),
});

export const webSchema = fields({
  extraUrls: listOf(z.preprocess((one) => (typeof one === 'string' ? { url: one } : one), entry))
    .default([])
    .describe(
      '`{url, title, description, publishedDate, fullText}`. With no title it is a feed; with one, a document, which is not fetched if it has `fullText`',
    ),
  url: text.optional().describe('Stands for a first entry with no title'),
  regexInclude: pattern({ ignoreCase: true }).optional().describe('Only documents whose URLs have this regex in them'),
  regexExclude: pattern({ ignoreCase: true }).optional().describe('But not those that have this'),
  updateCycle_secs: numeric()
    .optional()
    .describe('A document that is still listed is harvested again once it is this old. The default is never'),
  waitTimeOverride_ms: numeric().optional().describe('The pause between requests to one host. The default is 1,000'),
  authentication: authentication.optional().describe('`{username, password}`, sent only to the hosts of `extraUrls`'),
  ...httpFields,
  searchConfig: links.optional().describe('As a [links](links.md) element'),
}).describe(
  'An extractor of [feeds and pages](../web.md). `feed` and `web` are the same, except that for `web` an untitled URL that is no feed is one page.',
);

export type WebSettings = z.output<typeof webSchema>;
