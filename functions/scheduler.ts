import { scheduleHarvests } from '../shared/harvest/scheduler.js';
import { scheduleJobs } from '../shared/jobs/scheduler.js';
import { count, lambda, logger } from './support/lambda.js';

export const handler = lambda(async (_: unknown, { backends }) => {
  const { started, revived } = await scheduleHarvests(backends);
  const jobs = await scheduleJobs(backends);
  if (started.length + revived.length + jobs.length > 0) logger.info('scheduled', { started, revived, jobs });
  count('SourcesStarted', started.length);
  count('RunsRevived', revived.length);
});
