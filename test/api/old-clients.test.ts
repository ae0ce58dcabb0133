import { beforeAll } from 'vitest';
import { installationAt, keyOf } from '../support/api.js';
import { workspace } from '../support/cli.js';
import { oldClientsContract } from './old-clients.js';

let installation;
beforeAll(async () => {
  const origin = await workspace({ WINDROW_ADMIN_KEY: keyOf('admin') }).serve();
  installation = installationAt((path, init) => fetch(`${origin}/api${path}`, init));
});

oldClientsContract(() => installation);
