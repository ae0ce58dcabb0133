import { readableCommunities } from '../../access/permissions.js';
import { InvalidInput, WindrowError } from '../../model/errors.js';
import { queryFromParameters } from '../../query/parse/parameters.js';
import { querySchema } from '../../query/parse/schema.js';
import { runQuery } from '../../query/query.js';
import { route } from '../route.js';

export const queryRoute = route({
  methods: ['GET', 'POST'],
  paths: ['/knowledge/document/query/:communities', '/knowledge/query/:communities'],
  action: 'Query',
  summary: 'Find documents, ranked, with aggregations',
  body: querySchema,
  async handle({ backends, directory, caller, segment, parameters, body }) {
    const communityIds = await readableCommunities(directory, caller, segment('communities'));
    return runQuery(backends, communityIds, (await body()) ?? queryFromParameters(parameters));
  },
  describeFailure(error) {
    const message = error instanceof InvalidInput ? `Query error: ${error.message}` : error.message;
    if (!(error instanceof WindrowError)) return { action: 'Query', message: `Query error: ${message}` };
    return { action: error.message.startsWith('output.format:') ? 'Output Format' : 'Query Format', message };
  },
});
