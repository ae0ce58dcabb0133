import { Directory } from '../shared/access/directory.js';
import { catchUp, EMBEDDED_INDEX } from '../shared/backends/catch-up.js';
import { type EmbeddedBackends, openEmbedded } from '../shared/backends/embedded/open.js';
import { InvalidInput } from '../shared/model/errors.js';
import { SYSTEM_COMMUNITY } from '../shared/model/ids.js';
import type { RemoteIndex } from './remote-index.js';
import { complain } from './terminal.js';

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
  const embedded = openEmbedded(options.data);
  const url = process.env.WINDROW_OPENSEARCH_URL;
  let remote: RemoteIndex | undefined;
  try {
    remote = url ? await (await import('./remote-index.js')).openRemoteIndex(url, embedded) : undefined;
    const backends = { ...embedded, index: remote?.index ?? embedded.index };
    const notify = (): void => complain('warning', 'this is not the index that was used last, so it is being updated');
    await catchUp(backends, remote?.id ?? EMBEDDED_INDEX, notify);
    const directory = new Directory(backends.catalog);
    await directory.admin();
    return await use(backends, await findCommunity(directory, options.community));
  } finally {
    await remote?.close();
    await embedded.close();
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
