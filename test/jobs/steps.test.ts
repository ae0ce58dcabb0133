import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { JobSteps } from '../../shared/jobs/engine/steps.js';
import { storedDocuments } from '../support/backends.js';
import { workspace } from '../support/cli.js';
import { JOBS, jobBench, TONNES_BY_PORT, withoutIds } from '../support/jobs.js';

const JOB_KINDS = {
  'a script with a combiner': { arguments: TONNES_BY_PORT },
  'a script whose reducer depends on order': {
    arguments: 'function map(id, d) { emit(d.metadata.csv[0].port, id); } function reduce(k, v) { emit(k, v.join()); }',
  },
  'a script with no reducer': { arguments: 'function map(id, d) { emit(d.metadata.csv[0].port, d.url); }' },
  'a summary': { mapper: 'summarizer', arguments: { machineReadable: true } },
};

/** Back ends whose `count`th write throws, either in place of writing or just after it. */
function dyingAt(backends, count, isWritten) {
  const fatal = (port, ...names) =>
    new Proxy(port, {
      get:
        (_, name) =>
        async (...args) => {
          if (!names.includes(name) || --count > 0) return port[name](...args);
          if (isWritten && count === 0) await port[name](...args);
          throw new Error('killed');
        },
    });
  const { catalog, blobs, documents, index } = backends;
  return {
    ...backends,
    ...{ catalog: fatal(catalog, 'put', 'delete'), blobs: fatal(blobs, 'put', 'delete') },
    ...{ documents: fatal(documents, 'put'), index: fatal(index, 'apply') },
  };
}

/** As the workflow does it, with every step done twice, and a new turn for every page. Gives whether it got through. */
async function stepThrough(backends, run) {
  async function twice(step) {
    for (let done = 0; done < 2; ) {
      const steps = await JobSteps.of(backends, run);
      if (!steps || (await step(steps)) !== false) done++;
    }
  }
  try {
    const shards = (await (await JobSteps.of(backends, run))?.plan()) ?? 0;
    for (let at = 0; at < shards; at++) await twice((steps) => steps.map(at, { deadline: 0 }));
    for (let at = 0; at < shards; at++) await twice((steps) => steps.reduce(at));
    await twice((steps) => steps.finish());
    return true;
  } catch (error) {
    if (error.message !== 'killed') throw error;
    return false;
  }
}

async function runWithDeaths({ schedule, admin, backends, ended }, job) {
  const id = (await schedule(job)).data;
  const [{ jobidS }] = await admin.ok(`${JOBS}/getjobs/${id}`);
  let deaths = 0;
  while (!(await stepThrough(dyingAt(backends, 1 + (deaths >> 1), deaths % 2), jobidS))) deaths++;
  expect(deaths).toBeGreaterThan(5);
  return ended(id);
}

describe.each(Object.entries(JOB_KINDS))('%s', async (_, job) => {
  const bench = await jobBench(1200);

  test('gives the same with 1, 2 and 7 shards, and when its steps die and repeat', async () => {
    const expected = withoutIds((await bench.run({ ...job, query: { $splits: 1 } })).results);
    expect(expected).not.toEqual([]);
    for (const $splits of [2, 7])
      expect(withoutIds((await bench.run({ ...job, query: { $splits } })).results)).toEqual(expected);
    const disturbed = await runWithDeaths(bench, { ...job, query: { $splits: 2 }, appendResults: true });
    expect([withoutIds(disturbed.results), disturbed.timesRan]).toEqual([expected, 1]);
  });
});

test('a post processor that dies and repeats changes each document once', async () => {
  const bench = await jobBench(1200);
  const processingPipeline = [{ docMetadata: { title: "$SCRIPT( return _doc.title + '!'; )" } }];
  const before = await storedDocuments(bench.backends);
  const { results } = await runWithDeaths(bench, {
    mapper: 'postprocessor',
    arguments: { processingPipeline },
    query: { $splits: 2 },
  });
  expect(results.at(-1).message).toContain('read=1200 modified=1200');
  expect((await storedDocuments(bench.backends)).map(({ title }) => title)).toEqual(
    before.map(({ title }) => `${title}!`),
  );
  const { _id } = await bench.admin.ok('/admin/verify', {});
  await bench.work();
  expect((await bench.admin.ok(`/admin/runs/${_id}`)).counts).toEqual({ documents: 1200 });
});

test("one key with a million values fits in half of the job function's memory", async () => {
  const { write, run, folder } = workspace();
  await run('harvest', write('a.csv', `n,m\n${Array.from({ length: 1000 }, (_, n) => `${n},1\n`).join('')}`));
  const script = `function map() { for (var n = 0; n < 1000; n++) emit('all', { n: n, note: 'a few words' }); }
    function reduce(key, values) { emit(key, values.length); }`;
  await run('job', 'save', write('job.json', { jobtitle: 'big', mapper: 'javascript', arguments: script }));
  const report = 'data:text/javascript,process.on("exit",()=>console.log("peak",process.resourceUsage().maxRSS))';
  const printed = execFileSync(
    process.execPath,
    ['--import', report, `${process.cwd()}/dist/cli/windrow.js`, 'job', 'run', 'big'],
    { cwd: folder },
  );
  expect(Number(/peak (\d+)/.exec(printed)[1]) / 1024).toBeLessThan(3008 / 2);
  expect(JSON.parse((await run('job', 'results', 'big')).stdout).value).toBe(1_000_000);
}, 180_000);
