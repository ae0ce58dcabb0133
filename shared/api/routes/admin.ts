import { checkIsAdmin } from '../../access/permissions.js';
import { describeJobRun, startJob } from '../../jobs/runs.js';
import type { Route } from '../route.js';

export const ADMIN_ROUTES: Route[] = [
  {
    methods: ['POST'],
    paths: ['/admin/recount'],
    action: 'Recount',
    async handle({ backends, caller }) {
      checkIsAdmin(caller);
      return {
        message: 'The recount has started',
        data: await describeJobRun(backends, await startJob(backends, 'recount')),
      };
    },
  },
  {
    methods: ['GET'],
    paths: ['/admin/runs/:id'],
    action: 'Job Run',
    async handle({ backends, caller, path }) {
      checkIsAdmin(caller);
      const data = await describeJobRun(backends, path.id ?? '');
      return { message: data.state, data };
    },
  },
];
