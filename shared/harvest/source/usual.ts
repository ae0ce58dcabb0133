import type { JsonObject } from '../../model/document.js';

/** The pipeline for a URL that comes with no definition. Entities are looked for in prose, and not in rows. */
export function usualPipeline(url: string, fileSettings: JsonObject = {}): JsonObject[] {
  if (/^(https?|feed):\/\//i.test(url))
    return [{ web: { extraUrls: [{ url }] } }, { textEngine: { exitOnError: false } }, { featureEngine: {} }];
  return [{ file: { url, detect: true, ...fileSettings } }, { featureEngine: { engineConfig: { records: 'skip' } } }];
}
