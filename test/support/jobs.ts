import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { apiBench, uploadSource } from './api.js';

export const JOBS = '/custom/mapreduce';
export const PORTS = { entities: [{ disambiguated_name: '$metadata.csv.port', type: 'Port' }] };
export const arrivals = (count) =>
  `ship,port,tonnes\n${Array.from({ length: count }, (_, n) => `ship ${n},port ${n % 3},${n}\n`).join('')}`;

export const TONNES_BY_PORT = `
  function map(id, doc) { emit({ port: doc.metadata.csv[0].port }, { tonnes: Number(doc.metadata.csv[0].tonnes) }); }
  function reduce(key, values) { emit(key, { tonnes: values.reduce(function (sum, v) { return sum + v.tonnes; }, 0) }); }
  var combine = reduce;`;

/** The API, with `count` arrivals in the source `ships`. */
export async function jobBench(count = 9, ...options) {
  const bench = await apiBench(...options);
  const { admin, work } = bench;
  await admin.ok(`/config/source/save/${SYSTEM_COMMUNITY}`, { ...uploadSource('ships', {}, PORTS), tags: ['sea'] });
  await admin.ok('/config/source/upload/ships/a.csv', arrivals(count));
  await work();

  let made = 0;
  const schedule = (job, who = admin) =>
    who(`${JOBS}/schedulejob/${SYSTEM_COMMUNITY}/null`, { jobtitle: `job ${++made}`, mapper: 'javascript', ...job });
  async function ended(id) {
    await work();
    const [job] = await admin.ok(`${JOBS}/getjobs/${id}`);
    return { ...job, results: (await admin.ok(`${JOBS}/getresults/${id}`)).results };
  }
  return {
    ...bench,
    schedule,
    ended,
    /** The job as its run left it, with its results. */
    async run(job, who) {
      const { data, response } = await schedule(job, who);
      if (!data) throw new Error(response.message);
      return ended(data);
    },
    async rerun(id, changes) {
      await admin.ok(`${JOBS}/updatejob/${id}/null/null`, { nextRunTime: 0, ...changes });
      return ended(id);
    },
    query: (query = {}) => admin('/knowledge/query/*', query),
  };
}

export const withoutIds = (records) => records.map(({ _id, ...record }) => record);
