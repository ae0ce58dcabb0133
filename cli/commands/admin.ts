import { setTimeout as sleep } from 'node:timers/promises';
import { QUEUE_NAMES, type QueueName } from '../../shared/backends/aws/resources.js';
import { currentFeatures } from '../../shared/jobs/features.js';
import { describeJobRun, startJob } from '../../shared/jobs/runs.js';
import { performJob } from '../../shared/jobs/steps.js';
import { InvalidInput, WindrowError } from '../../shared/model/errors.js';
import { counted, print, printJson } from '../terminal.js';
import { type CommonOptions, withBackends } from '../with-backends.js';

const POLL_MILLIS = 1000;

export async function recount(options: CommonOptions): Promise<void> {
  const run = await withBackends(options, async (backends, _, connection) => {
    const id = await startJob(backends, 'recount');
    await connection.localWork()?.drain('', ({ taskId }) => performJob(backends, taskId));
    for (; ; await sleep(POLL_MILLIS)) {
      const latest = await describeJobRun(backends, id);
      if (latest.state !== 'running') return latest;
    }
  });
  if (options.json) printJson(run);
  if (run.state === 'failed') throw new WindrowError(`the recount failed: ${run.error}`);
  const { documents = 0, entities = 0, associations = 0 } = run.counts ?? {};
  if (!options.json) {
    print(
      `${counted(documents, 'document')} hold ${entities.toLocaleString('en')} distinct entities and ${counted(associations, 'association')}`,
    );
  }
}

export async function features(options: CommonOptions): Promise<void> {
  await withBackends(options, async (backends, communityId) => {
    for await (const all of currentFeatures(backends)) {
      for (const feature of all) if (feature.communityId === communityId) print(JSON.stringify(feature));
    }
  });
}

export async function replay(queue: QueueName | undefined, options: CommonOptions): Promise<void> {
  if (!options.stack) throw new InvalidInput('only a deployment has dead-letter queues: give --stack');
  const queues = new (await import('../../shared/backends/aws/queues.js')).Queues();
  const moved: Record<string, number> = {};
  await withBackends(options, async (_, __, { resources }) => {
    for (const name of queue ? [queue] : QUEUE_NAMES) {
      const urls = resources?.queues[name];
      if (urls) moved[name] = await queues.move(urls.deadLettersUrl, urls.url);
    }
  });
  if (options.json) printJson(moved);
  else print(...Object.entries(moved).map(([name, count]) => `${name}: ${counted(count, 'message')} sent again`));
}
