import { availableParallelism, totalmem } from 'node:os';

/** Room for a worker with the prose engine and the gazetteer loaded, and for its parsers' and name model's processes. */
const WORKER_BYTES = 2 ** 30;
/** SQLite takes one worker's writes at a time, so more would only wait. */
const MOST_WORKERS = 8;
/** A worker takes a second or two to start and warm up, so each must have this much work to look forward to. */
const WORTHWHILE_MILLIS = 4000;
/** About this much of the first units' time goes on loading models, and says nothing of the units to come. */
const LOADING_MILLIS = 1200;
/** However small they are, so many files take longer than a helper does to start. */
const FILES_WORTH_A_HELPER = 1000;
const LATELY_MILLIS = 1000;
const NEGLIGIBLE_CORES = 0.3;

export interface Machine {
  cores: number;
  bytes: number;
}

/** How many workers a machine has room for, counting the process that starts the others. */
export function workersThatFit({ cores, bytes }: Machine = thisMachine()): number {
  return Math.max(1, Math.min(cores, Math.floor(bytes / WORKER_BYTES), MOST_WORKERS));
}

/** How many helpers a listing is worth before any of its files has been read. They then start up beside their parent. */
export function helpersForListing(files: number): number {
  return Math.floor(files / FILES_WORTH_A_HELPER);
}

/** How many helpers the waiting units are worth, if each takes as long as those so far have. */
export function helpersWorthStarting(units: { waiting: number; begun: number; millis: number }): number {
  const millisLeft = (units.waiting * Math.max(0, units.millis - LOADING_MILLIS)) / Math.max(1, units.begun);
  return Math.min(units.waiting, Math.floor(millisLeft / WORTHWHILE_MILLIS));
}

/**
 * Makes a function that tells how many cores this process has lately left idle: none, at first. Its compiler and its writer have threads
 * of their own, which on a small machine can leave a helper nothing to run on.
 */
export function watchIdleCores(): () => number {
  let since = { at: performance.now(), usage: process.cpuUsage() };
  let idleCores = 0;
  return () => {
    const millis = performance.now() - since.at;
    if (millis >= LATELY_MILLIS) {
      const { user, system } = process.cpuUsage(since.usage);
      idleCores = availableParallelism() - (user + system) / 1000 / millis;
      since = { at: performance.now(), usage: process.cpuUsage() };
    }
    return Math.ceil(idleCores - NEGLIGIBLE_CORES);
  };
}

function thisMachine(): Machine {
  // A container may be allowed less memory than its host has.
  return { cores: availableParallelism(), bytes: Math.min(totalmem(), process.constrainedMemory() || Infinity) };
}
