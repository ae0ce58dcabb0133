import type { Catalog } from '../backends/ports.js';
import { Table } from '../backends/table.js';
import { derivedId, SYSTEM_COMMUNITY } from '../model/ids.js';

export interface Person {
  _id: string;
  accountType: 'admin' | 'user';
  communityIds: string[];
  apiKeyHash?: string;
}

export interface Community {
  _id: string;
  name: string;
  ownerId: string;
}

export const FIRST_ADMIN = derivedId('first admin');

/** People and communities. */
export class Directory {
  readonly people: Table<Person>;
  readonly communities: Table<Community>;
  /** From the hash of an API key to the person who was given it. */
  readonly keyHolders: Table<string>;

  constructor(catalog: Catalog) {
    this.people = new Table(catalog, 'people');
    this.communities = new Table(catalog, 'communities');
    this.keyHolders = new Table(catalog, 'keys');
  }

  /** Gives the first admin. A new installation gets that admin and the system community here. */
  async admin(): Promise<Person> {
    const existing = await this.people.get(FIRST_ADMIN);
    if (existing) return existing;
    const system = { _id: SYSTEM_COMMUNITY, name: 'System', ownerId: FIRST_ADMIN };
    await this.communities.put(system._id, system, null);
    const admin: Person = { _id: FIRST_ADMIN, accountType: 'admin', communityIds: [system._id] };
    return this.people.update(admin._id, (other) => other ?? admin);
  }

  /** Makes a community of the first admin's, unless it exists. */
  async addAdminCommunity(_id: string, name: string): Promise<void> {
    const admin = await this.admin();
    await this.communities.put(_id, { _id, name, ownerId: admin._id }, null);
    await this.people.change(admin._id, (old) => ({ ...old, communityIds: [...new Set([...old.communityIds, _id])] }));
  }
}
