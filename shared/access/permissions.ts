import { Forbidden, InvalidInput } from '../model/errors.js';
import { isId } from '../model/ids.js';
import { javaRegex } from '../model/java-regex.js';
import { LIMITS } from '../model/limits.js';
import { testInTime } from '../model/watchdog.js';
import type { Directory, Person } from './directory.js';

// The one place that decides who may do what.

export function mayRead(person: Person, communityId: string): boolean {
  return person.accountType === 'admin' || person.communityIds.includes(communityId);
}

export function checkMayHarvest(person: Person, url: string): void {
  if (person.accountType !== 'admin') throw new Forbidden(`only an admin may read ${url.split(':')[0]}: URLs`);
}

export function checkIsAdmin(person: Person): void {
  if (person.accountType !== 'admin') throw new Forbidden('only an admin may do this');
}

/** Resolves a comma list of ids, `*` for all the caller's communities, or `*regex` for those of them so named. */
export async function readableCommunities(directory: Directory, person: Person, selector: string): Promise<string[]> {
  // Old clients also spell the star as any other character below `0`.
  if (selector < '0') return ownCommunitiesNamed(directory, person, selector.slice(1));
  const ids = [...new Set(selector.split(',').map((id) => id.trim()))];
  const isValid =
    ids.every((id) => isId(id) && mayRead(person, id)) && (await directory.communities.items(ids)).every(Boolean);
  if (!isValid) throw new Forbidden('The community ids are not valid for this user');
  return ids;
}

async function ownCommunitiesNamed(directory: Directory, { communityIds }: Person, pattern: string): Promise<string[]> {
  if (pattern === '') return communityIds;
  const regex = javaRegex(pattern, { ignoreCase: true });
  const communities = await directory.communities.items(communityIds);
  return communityIds.filter((_, at) => {
    const matched = testInTime(regex, communities[at]?.value.name ?? '');
    if (matched !== undefined) return matched;
    throw new InvalidInput(`the community regex passed the limit of ${LIMITS.regexMillis} ms`);
  });
}
