import { uploadSource } from './api.js';
import { arrivals, PORTS, TONNES_BY_PORT } from './jobs.js';

const aggregation = { entsNumReturn: 20, timesInterval: '1d', sources: 5 };
const QUERIES = [[], [{ entity: 'port 1/port' }], [{ metadataField: 'csv.tonnes', ftext: '7' }]].map((qt) => ({
  qt,
  score: { relWeight: 0 },
  output: { aggregation },
}));

/** Gives a workspace a person, a source with an uploaded file, a deleted document and a job with results. */
export async function fill({ run, write }) {
  await run('user', 'add', 'ada@example.com');
  await run('source', 'save', write('ships.json', uploadSource('ships', {}, PORTS)));
  await run('source', 'upload', 'ships', write('a.csv', arrivals(30)));
  await run('admin', 'delete', '--query', "{'metadata.csv.tonnes': '3'}");
  await run('job', 'save', write('job.json', { jobtitle: 'totals', mapper: 'javascript', arguments: TONNES_BY_PORT }));
  await run('job', 'run', 'totals');
}

/** What a workspace answers about what `fill` gave it. */
export async function answersOf({ run, json, write }) {
  const answers = [];
  for (const query of QUERIES) {
    const { data, entities, times, stats } = await json('query', '--file', write('query.json', query));
    answers.push({ data, entities, times, found: stats.found });
  }
  return {
    answers,
    results: (await run('job', 'results', 'totals')).stdout,
    hasAda: (await run('user', 'list')).stdout.includes('ada@'),
  };
}
