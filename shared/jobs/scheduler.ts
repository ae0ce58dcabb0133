import type { Backends } from '../backends/ports.js';
import { Table } from '../backends/table.js';
import { DAY } from '../model/dates.js';
import { derivedId } from '../model/ids.js';
import { startJob } from './runs.js';

/** Weeks start on Sunday, 00:00 UTC. */
const FIRST_SUNDAY = 3 * DAY;

/** Starts the week's recount unless it has been started, and gives its id. */
export async function scheduleJobs(backends: Backends, now = Date.now()): Promise<string[]> {
  if (!backends.installation.weeklyRecount) return [];
  const schedule = new Table<number>(backends.catalog, 'job-schedule');
  const week = Math.floor((now - FIRST_SUNDAY) / (7 * DAY));
  if ((await schedule.get('recount')) === week) return [];
  // The id is the week's, so a death between these two lines starts no second run.
  const id = await startJob(backends, 'recount', derivedId('recount', String(week)));
  await schedule.put('recount', week);
  return [id];
}
