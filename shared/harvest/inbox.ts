import { type Source, sourceTable } from '../access/sources.js';
import type { Backends } from '../backends/ports.js';
import { derivedId } from '../model/ids.js';
import { isWithin } from '../model/s3-url.js';

export const INBOX_COMMUNITY = derivedId('inbox');
export const INBOX_KEY = 'windrow.inbox';

/** The sources whose URLs hold a dropped object or, if there are none, the inbox. */
export function sourcesCovering(url: string, sources: Source[]): Source[] {
  const holders = sources.filter((source) => isWithin(url, source.url));
  return holders.length > 1 ? holders.filter(({ key }) => key !== INBOX_KEY) : holders;
}

/** Gives the test by which the inbox's listing leaves out what belongs to another source. */
export async function coveredElsewhere(backends: Backends, source: Source): Promise<(url: string) => boolean> {
  if (source.key !== INBOX_KEY) return () => false;
  const sources = await sourceTable(backends).values();
  return (url) => sourcesCovering(url, sources).some(({ key }) => key !== INBOX_KEY);
}
