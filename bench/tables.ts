import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PLAIN_ENVIRONMENT, WINDROW } from './measure.js';
import { type Measured, measureTree } from './process-tree.js';
import { RELEASE, releaseFolder } from './release.js';

const ROUNDS = 3;
/** From vega-datasets. Their rows give two, three and about seven entities. */
const TABLES = ['weather.csv', 'zipcodes.csv', 'birdstrikes.csv'];

/** Gives whether each table, with no definition, is harvested at half of the release's rate or more. */
export async function benchTables(folder: string, rows = 100_000): Promise<boolean> {
  const release = join(releaseFolder(folder), 'dist/cli/windrow.js');
  const ratios: number[] = [];
  for (const name of TABLES) {
    const path = join(folder, name);
    const [header, ...lines] = readFileSync(resolve('node_modules/vega-datasets/data', name), 'utf8')
      .trim()
      .split(/\r?\n/);
    writeFileSync(path, [header, ...Array.from({ length: rows }, (_, at) => lines[at % lines.length])].join('\n'));
    const rounds: { before: Measured; now: Measured; ratio: number }[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const [before, now] = [await harvest(release, path, rows), await harvest(WINDROW, path, rows)];
      rounds.push({ before, now, ratio: before.seconds / now.seconds });
    }
    const { before, now, ratio } = rounds.sort((a, b) => a.ratio - b.ratio)[ROUNDS >> 1] as (typeof rounds)[number];
    console.log(
      `${name}, ${rows} rows: ${now.seconds.toFixed(1)} s, and ${before.seconds.toFixed(1)} s in ${RELEASE}: ` +
        `${ratio.toFixed(2)} times its rate (at least 0.5), or ${((ratio * before.cores) / now.cores).toFixed(2)} by CPU time`,
    );
    ratios.push(ratio);
  }
  return ratios.every((ratio) => ratio >= 0.5);
}

/** The whole command, start-up included, into an empty data folder. */
async function harvest(windrow: string, path: string, rows: number): Promise<Measured> {
  const data = `${path}.data`;
  const measured = await measureTree([windrow, 'harvest', path, '--data', data, '--json'], PLAIN_ENVIRONMENT);
  rmSync(data, { recursive: true });
  if (JSON.parse(measured.stdout).added !== rows) throw new Error(`the harvest went wrong: ${measured.stdout}`);
  return measured;
}
