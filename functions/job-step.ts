import { JobSteps } from '../shared/jobs/engine/steps.js';
import { count, lambda } from './support/lambda.js';

const LARGEST_STATE_BYTES = 256 * 1024;

export type StepEvent = { run: string } & (
  | { step: 'plan' | 'finish' }
  | { step: 'map' | 'reduce'; shard: number }
  | { step: 'fail'; error: { Error?: string; Cause?: string } }
);

/** A run that has ended has no steps left to do. */
async function perform(steps: JobSteps | undefined, event: StepEvent, deadline: number): Promise<object> {
  const { run } = event;
  if (event.step === 'plan') return { run, shards: Array.from({ length: (await steps?.plan()) ?? 0 }, (_, at) => at) };
  if (event.step === 'map')
    return { run, shard: event.shard, isDone: (await steps?.map(event.shard, { deadline })) ?? true };
  if (event.step === 'reduce') await steps?.reduce(event.shard);
  else if (event.step === 'fail') await steps?.fail(reasonIn(event.error));
  else await steps?.finish();
  return { run };
}

/** The cause of a Lambda's own error is JSON, with its stack. */
function reasonIn({ Error: name = 'unknown error', Cause = name }: { Error?: string; Cause?: string }): string {
  try {
    return JSON.parse(Cause).errorMessage ?? Cause;
  } catch {
    return Cause;
  }
}

export function checkedState<T>(state: T): T {
  const bytes = Buffer.byteLength(JSON.stringify(state));
  if (bytes <= LARGEST_STATE_BYTES) return state;
  throw new Error(`a step's output is ${bytes} bytes, over the ${LARGEST_STATE_BYTES} that Step Functions takes`);
}

export const handler = lambda(async (event: StepEvent, { backends, deadline }) => {
  count('Steps');
  return checkedState(await perform(await JobSteps.of(backends, event.run), event, deadline));
});
