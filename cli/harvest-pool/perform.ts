import { setFlagsFromString } from 'node:v8';
import { isBundleKey } from '../../shared/harvest/cycle/bundles.js';
import type { Harvester } from '../../shared/harvest/cycle/harvester.js';
import { showingSetbacks } from '../../shared/harvest/cycle/setbacks.js';
import type { Backends } from '../../shared/ports/backends.js';
import type { Perform } from '../../shared/ports/work.js';
import { performIsolated } from '../isolated-unit.js';
import type { Place } from '../serve/worker-process.js';

/** Whom a harvest's workers work for. */
export interface Errand {
  sourceKey: string;
  place: Place;
  /** It is `serve`'s, which tries again what fails. Otherwise a person is waiting at a terminal. */
  isBackground?: boolean;
  /** The task that the last command died in, where the queue cannot tell. */
  interrupted?: string;
}

/** How each of a harvest's workers performs a unit. */
export function performerFor(backends: Backends, harvester: Harvester, errand: Errand): Perform {
  const inBackground: Perform = (unit, attempt) =>
    showingSetbacks(backends, errand.sourceKey, attempt, () => harvester.perform(unit, attempt));
  const forCommand: Perform = async (unit, { isRepeat }) => {
    const isSuspect = unit.kind === 'file' && (isRepeat || unit.taskId === errand.interrupted);
    const isDone = isSuspect && (await performIsolated(backends, errand.place, unit));
    // The attempt is not passed on, since a worker would count every interrupt by the user against the file.
    if (!isDone) await harvester.perform(unit);
  };
  return (unit, attempt) => {
    if (isBundleKey(unit.taskId)) tuneForBundles();
    return (errand.isBackground ? inBackground : forCommand)(unit, attempt);
  };
}

function tuneForBundles(): void {
  // A bundle's documents live long enough to be moved to the old heap, which V8 would let grow fourfold with them.
  setFlagsFromString('--heap-growing-percent=50');
  // Small files run much code a little each. Optimising all of it, as V8 would, takes a core that a helper could use.
  // Later versions have no such flag, and a cheaper compiler for such code.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=1000000');
}
