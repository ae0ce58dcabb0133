import { hash, randomBytes } from 'node:crypto';
import { InvalidInput, NotLoggedIn } from '../model/errors.js';
import type { Directory, Person } from './directory.js';

const SHORTEST_KEY = 20;

export function makeApiKey(): string {
  return randomBytes(24).toString('base64url');
}

/** Replaces the person's key. Only its hash is stored. */
export async function setApiKey(directory: Directory, person: Person, key: string): Promise<void> {
  if (key.length < SHORTEST_KEY) throw new InvalidInput(`an API key needs at least ${SHORTEST_KEY} characters`);
  const apiKeyHash = hash('sha256', key);
  if (person.apiKeyHash === apiKeyHash) return;
  await directory.keyHolders.put(apiKeyHash, person._id);
  await directory.people.update(person._id, (current = person) => ({ ...current, apiKeyHash }));
  if (person.apiKeyHash) await directory.keyHolders.delete(person.apiKeyHash);
}

export async function authenticate(directory: Directory, key: string | undefined): Promise<Person> {
  if (!key) throw new NotLoggedIn('Please log in: send an API key as "Authorization: Bearer KEY"');
  const apiKeyHash = hash('sha256', key);
  const holder = await directory.keyHolders.get(apiKeyHash);
  const person = holder === undefined ? undefined : await directory.people.get(holder);
  if (person?.apiKeyHash !== apiKeyHash) throw new NotLoggedIn('Please log in: this API key is not valid');
  return person;
}
