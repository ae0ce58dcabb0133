import { Harvester } from '../../shared/harvest/cycle/harvester.js';
import type { Connection, LocalWork } from '../connect/connection.js';
import type { ProgressLine } from '../output/progress.js';
import { WorkerProcess } from '../serve/worker-process.js';
import type { Helper, HelpersParent } from './harvest-helper.js';
import { type Errand, performerFor } from './perform.js';
import { helpersForListing, helpersWorthStarting, watchIdleCores, workersThatFit } from './size.js';

const SCRIPT = new URL('./harvest-helper.js', import.meta.url);
const LOOK_MILLIS = 100;

/**
 * Performs a source's units until none is left: in this process and, once there proves to be enough work, in helper
 * processes too. They share nothing but the queue, so a helper that dies or fails only leaves its unit to the others.
 */
export async function harvestOnPool(
  connection: Connection,
  local: LocalWork,
  errand: Errand,
  line?: ProgressLine,
): Promise<void> {
  const { backends } = local;
  const { harvestWorkers } = backends.installation;
  const mostWorkers = harvestWorkers ?? workersThatFit();
  const harvester = new Harvester(backends, line?.show.bind(line), (counts) => {
    filesFound += counts.found ?? 0;
    line?.count(counts);
    if (counts.found) startHelpers();
  });
  const helpers: WorkerProcess<Helper>[] = [];
  let filesFound = 0;
  let begun = 0;
  let firstBegunAt = 0;
  let idleCores = (): number => 0;

  function startHelpers(): void {
    if (!harvester.mayShareSource || helpers.length + 1 >= mostWorkers) return;
    const waiting = connection.waitingUnits?.(errand.sourceKey) ?? 0;
    const millis = performance.now() - firstBegunAt;
    const byPace = Math.min(idleCores(), helpersWorthStarting({ waiting, begun, millis }));
    const wanted = Math.min(waiting, harvestWorkers ?? Math.max(byPace, helpersForListing(filesFound)));
    // The harvests that `serve` runs at once share the machine.
    const harvests = errand.isBackground ? connection.waitingSources?.().filter((key) => key !== '').length : 1;
    const room = Math.floor(mostWorkers / (harvests || 1)) - 1;
    while (helpers.length < Math.min(wanted, room)) helpers.push(startHelper(errand, line));
  }

  const perform = performerFor(backends, harvester, errand);
  const looking = setInterval(startHelpers, LOOK_MILLIS);
  try {
    await local.drain(errand.sourceKey, (unit, attempt) => {
      if (unit.kind === 'file' && begun++ === 0) {
        firstBegunAt = performance.now();
        idleCores = watchIdleCores();
      }
      return perform(unit, attempt);
    });
  } finally {
    clearInterval(looking);
    await Promise.all(helpers.map((helper) => helper.kill()));
  }
}

function startHelper(errand: Errand, line?: ProgressLine): WorkerProcess<Helper> {
  const offer: HelpersParent = {
    report({ progress, ...counts }) {
      line?.count(counts);
      if (progress) line?.show(progress);
    },
  };
  const helper = new WorkerProcess<Helper>(SCRIPT, errand.place, offer);
  // Whatever stopped it, this process meets it too if it is lasting, and reports it then.
  helper.ready.then(() => helper.call('help', errand)).catch(() => {});
  return helper;
}
