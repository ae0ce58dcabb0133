import { Directory } from '../shared/access/directory.js';
import { type EmbeddedBackends, openEmbedded } from '../shared/backends/embedded/open.js';
import { InvalidInput } from '../shared/model/errors.js';
import { SYSTEM_COMMUNITY } from '../shared/model/ids.js';

export interface CommonOptions {
  data: string;
  community?: string;
  json?: boolean;
}

/** Opens the back ends for the length of one command, which acts as the admin. */
export async function withBackends<T>(
  options: CommonOptions,
  use: (backends: EmbeddedBackends, communityId: string) => Promise<T>,
): Promise<T> {
  const backends = openEmbedded(options.data);
  try {
    const directory = new Directory(backends.catalog);
    await directory.admin();
    return await use(backends, await findCommunity(directory, options.community));
  } finally {
    await backends.close();
  }
}

async function findCommunity(directory: Directory, idOrName?: string): Promise<string> {
  if (idOrName === undefined) return SYSTEM_COMMUNITY;
  const names: string[] = [];
  for await (const { value } of directory.communities.all()) {
    if (value._id === idOrName || value.name.toLowerCase() === idOrName.toLowerCase()) return value._id;
    names.push(value.name);
  }
  throw new InvalidInput(`--community: none has the id or name "${idOrName}"; there is ${names.join(', ')}`);
}
