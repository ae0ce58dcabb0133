import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { workersThatFit } from '../cli/harvest-pool/size.js';
import { openSqlite } from '../shared/backends/embedded/open-sqlite.js';
import { decodeEntry } from '../shared/backends/entry-codec.js';
import { words } from '../shared/model/words.js';
import { mails } from './corpora.js';
import { PLAIN_ENVIRONMENT, WINDROW } from './measure.js';
import { writePapers } from './papers.js';
import { type Measured, measureTree } from './process-tree.js';
import { releaseFolder } from './release.js';
import { writeShipmentFiles } from './shipments.js';
import { extractWithTika } from './tika.js';

const FULL_SIZE = { mails: 6046, smallFiles: 3000, papers: 48 };
const TARGETS = { mail: 2.5, mailCores: 1.7, smallFiles: 5, papers: 1.7, memory: 1.5 };
/** That harvest is so short that a moment's change in the machine's speed would decide a single round. */
const SMALL_FILE_ROUNDS = 5;
/** A page counts as read if this share of its words is in the stored text. */
const WORDS_OF_READ_PAGE = 0.8;

interface Harvest extends Measured {
  data: string;
  added: number;
}

interface Comparison {
  ours: Harvest;
  theirs: Harvest;
  ratio: number;
}

/**
 * `windrow harvest FOLDER` on mails, on one-row files, and on PDFs and scans, beside the release. `mailCount` shrinks
 * all three in proportion. Gives whether every target is met.
 */
export async function benchFolders(scratch: string, mailCount = FULL_SIZE.mails): Promise<boolean> {
  const release = join(releaseFolder(scratch), 'dist/cli/windrow.js');
  const scaled = (count: number): number => Math.max(4, Math.round((count * mailCount) / FULL_SIZE.mails));
  const verdicts = [
    ...(await benchMails(scratch, release, mailCount)),
    ...(await benchSmallFiles(scratch, release, scaled(FULL_SIZE.smallFiles))),
    await benchPapers(scratch, release, scaled(FULL_SIZE.papers)),
  ];
  return verdicts.every(Boolean);
}

async function benchMails(scratch: string, release: string, count: number): Promise<boolean[]> {
  const folder = copyMails(join(scratch, 'mails'), count);
  const { ours, ratio } = await compare(`${count} mails`, folder, release);
  if (spawnSync('mvn', ['--version']).status === 0) {
    const seconds = (extractWithTika(scratch, [folder])[0]?.millis ?? Number.NaN) / 1000;
    console.log(
      `  Tika, extracting text alone: ${seconds.toFixed(1)} s; the harvest has ${(seconds / ours.seconds).toFixed(2)} times its rate`,
    );
  } else console.log('  Tika: Maven is not on the PATH');
  // So few mails would not start the pool by themselves, and it is the files that are to differ, not the workers.
  const tenth = await harvest(WINDROW, copyMails(join(scratch, 'fewer-mails'), Math.ceil(count / 10)), {
    harvestWorkers: workersThatFit(),
  });
  return [
    atLeast("times the release's rate", ratio, TARGETS.mail),
    atLeast('cores', ours.cores, TARGETS.mailCores),
    memoryGrowsLittle(tenth, ours),
  ];
}

async function benchSmallFiles(scratch: string, release: string, count: number): Promise<boolean[]> {
  const [folder, more] = [join(scratch, 'small'), join(scratch, 'more-small')];
  writeShipmentFiles(folder, count);
  const rounds: Comparison[] = [];
  while (rounds.length < SMALL_FILE_ROUNDS) rounds.push(await compare(`${count} files of one row`, folder, release));
  const { ours, ratio } = rounds.sort((a, b) => a.ratio - b.ratio)[Math.floor(SMALL_FILE_ROUNDS / 2)] as Comparison;
  writeShipmentFiles(more, 10 * count);
  const tenfold = await harvest(WINDROW, more);
  for (const round of rounds) demandAdded(round.ours, count);
  demandAdded(tenfold, 10 * count);
  console.log(`  Ten times the files: ${describe(tenfold)}`);
  return [
    atLeast("times the release's rate, in the median round", ratio, TARGETS.smallFiles),
    memoryGrowsLittle(ours, tenfold),
  ];
}

function demandAdded({ added, stdout }: Harvest, count: number): void {
  if (added !== count) throw new Error(`the harvest went wrong: ${stdout}`);
}

async function benchPapers(scratch: string, release: string, count: number): Promise<boolean> {
  const folder = join(scratch, 'papers');
  const pagesByName = writePapers(folder, count);
  const { ours, theirs, ratio } = await compare(`${count} PDFs and scans`, folder, release);
  const [byUs, byThem] = [pagesRead(ours, pagesByName), pagesRead(theirs, pagesByName)];
  const byBoth = byUs.filter((page) => byThem.includes(page));
  console.log(`  Of ${[...pagesByName.values()].flat().length} pages, both read ${byBoth.length}`);
  // Passing over a page that the release reads would be a way to be quick.
  return atLeast("times the release's rate", ratio, TARGETS.papers) && byBoth.length === byThem.length;
}

/** Spread evenly over the corpus, whose spam and ham lie apart. */
function copyMails(folder: string, count: number): string {
  mkdirSync(folder);
  const all = mails();
  for (let number = 0; number < count; number++)
    copyFileSync(all[Math.floor((number * all.length) / count)] as string, join(folder, `${number}.eml`));
  return folder;
}

async function compare(title: string, folder: string, release: string): Promise<Comparison> {
  console.log(title);
  const [theirs, ours] = [await harvest(release, folder), await harvest(WINDROW, folder)];
  console.log(`  The release: ${describe(theirs)}\n  Now: ${describe(ours)}`);
  return { ours, theirs, ratio: theirs.seconds / ours.seconds };
}

function describe({ seconds, added, cores, megabytes }: Harvest): string {
  const rate = `${added} documents in ${seconds.toFixed(1)} s, ${(added / seconds).toFixed(1)} a second`;
  return `${rate}, on ${cores.toFixed(2)} cores and in ${Math.round(megabytes)} MiB`;
}

/** The whole command, start-up included, into an empty data folder. */
async function harvest(command: string, folder: string, settings = {}): Promise<Harvest> {
  const data = mkdtempSync(join(dirname(folder), 'data-'));
  const environment = { ...PLAIN_ENVIRONMENT, WINDROW_SETTINGS: JSON.stringify(settings) };
  const measured = await measureTree([command, 'harvest', folder, '--data', data, '--json'], environment);
  if (!measured.stdout) throw new Error(`${command} could not harvest ${folder}`);
  return { ...measured, data, added: JSON.parse(measured.stdout).added };
}

function pagesRead({ data }: Harvest, pagesByName: Map<string, string[]>): string[] {
  const database = openSqlite(join(data, 'windrow.db'), {});
  const entries = database.prepare<[], string>('SELECT entry FROM entries').pluck().all();
  database.close();
  return entries.flatMap((entry) => {
    const { url = '', fullText = '' } = decodeEntry(entry).document ?? {};
    const stored = new Set(words(fullText));
    const isRead = (page: string[]): boolean =>
      page.filter((word) => stored.has(word)).length >= WORDS_OF_READ_PAGE * page.length;
    return pagesByName.get(basename(url))?.filter((page) => isRead(words(page))) ?? [];
  });
}

function atLeast(what: string, figure: number, target: number): boolean {
  console.log(`  ${figure.toFixed(2)} ${what} (at least ${target})`);
  return figure >= target;
}

function memoryGrowsLittle(tenth: Harvest, whole: Harvest): boolean {
  const growth = whole.megabytes / tenth.megabytes;
  console.log(`  ${growth.toFixed(2)} times the memory of a tenth of the files (at most ${TARGETS.memory})`);
  return growth <= TARGETS.memory;
}
