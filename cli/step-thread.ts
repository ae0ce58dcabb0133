import { parentPort, workerData } from 'node:worker_threads';
import type { StepOrder } from '../shared/jobs/engine/perform.js';
import { JobSteps } from '../shared/jobs/engine/steps.js';
import { openDataFolder } from './data-folder.js';

// It says when it is ready for a step. An error ends the thread, and so fails the run.

const { backends } = await openDataFolder(workerData);

parentPort?.on('message', async ({ run, step, index }: StepOrder) => {
  await (await JobSteps.of(backends, run))?.perform(step, index);
  parentPort?.postMessage('ready');
});
parentPort?.postMessage('ready');
