import { readableCommunities } from '../../access/permissions.js';
import { InvalidInput, WindrowError } from '../../model/errors.js';
import { queryFromParameters } from '../../query/parse/parameters.js';
import { runQuery } from '../../query/query.js';
import type { Route } from '../route.js';

export const queryRoute = {
  methods: ['GET', 'POST'],
  paths: ['/knowledge/document/query/:communities', '/knowledge/query/:communities'],
  action: 'Query',
  async handle({ backends, directory, caller, path, parameters, body }) {
    const communityIds = await readableCommunities(directory, caller, path.communities ?? '');
    return runQuery(backends, communityIds, (await body()) ?? queryFromParameters(parameters));
  },
  describeFailure(error) {
    const message = error instanceof InvalidInput ? `Query error: ${error.message}` : error.message;
    if (!(error instanceof WindrowError)) return { action: 'Query', message: `Query error: ${message}` };
    return { action: error.message.startsWith('output.format:') ? 'Output Format' : 'Query Format', message };
  },
} satisfies Route;
