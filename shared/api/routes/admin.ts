import { describeJobRun, startJob } from '../../jobs/runs.js';
import { type Route, route } from '../route.js';

export const ADMIN_ROUTES: Route[] = [
  route({
    methods: ['POST'],
    paths: ['/admin/recount'],
    action: 'Recount',
    summary: 'Count entities and associations afresh from the documents',
    changes: true,
    forAdmins: true,
    handle: async ({ backends }) => ({
      message: 'The recount has started',
      data: await describeJobRun(backends, await startJob(backends, 'recount')),
    }),
  }),
  route({
    methods: ['GET'],
    paths: ['/admin/runs/:id'],
    action: 'Job Run',
    summary: "A job run's state, progress and counts",
    forAdmins: true,
    async handle({ backends, segment }) {
      const data = await describeJobRun(backends, segment('id'));
      return { message: data.state, data };
    },
  }),
];
