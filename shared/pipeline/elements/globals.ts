import type { z } from 'zod';
import { NOT_SUPPORTED } from '../../model/errors.js';
import { fields, listOf, text } from '../../model/schema.js';
import type { Site } from '../site.js';

export const schema = fields({
  scripts: listOf(text).default([]),
  imports: listOf(text)
    .refine((urls) => urls.length === 0, NOT_SUPPORTED)
    .optional(),
  scriptlang: text.refine((language) => /^javascript$/i.test(language), 'must be javascript').optional(),
});

/** The scripts run before any document, so there is no step. */
export function compile({ scripts }: z.output<typeof schema>, site: Site): undefined {
  for (const [at, code] of scripts.entries()) site.at('scripts').at(at).script('global', code);
}
