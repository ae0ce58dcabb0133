import type { Site } from '../site.js';
import { compileMatches, type Search, type SearchSpec } from './search.js';

/** Loads a language only if a source uses it. */
export async function compileSearch(
  language: 'regex' | 'xpath' | 'stream',
  spec: SearchSpec,
  site: Site,
): Promise<Search> {
  const compile = {
    regex: async () => compileMatches,
    xpath: async () => (await import('./xpath.js')).compileXpathSearch,
    stream: async () => (await import('./stream.js')).compileStream,
  };
  const compiler = await compile[language]();
  return site.attempt(() => compiler(spec, site)) ?? (() => []);
}
