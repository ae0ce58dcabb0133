import { spawnSync } from 'node:child_process';
import { appendFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { addresses } from './corpora.js';

const MOST_MEGABYTES = 512;
const script = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The peak memory of harvesting a CSV file and an XML file of 1 GB each, and a text of 85 MB, with no definition. */
export function benchLargeFiles(folder: string, megabytes = 1000): boolean {
  const prose = addresses()
    .join(' ')
    .replace(/[^\w .]/g, '');
  const passage = (n: number): string => prose.substr((n * 1009) % (prose.length - 1000), 1000);
  const files: [name: string, megabytes: number, start: string, record: (n: number) => string, end: string][] = [
    ['rows.csv', megabytes, 'id,note\n', (n) => `${n},${passage(n)}\n`, ''],
    ['rows.xml', megabytes, '<all>', (n) => `<row><id>${n}</id><note>${passage(n)}</note></row>\n`, '</all>'],
    ['long.txt', 85, '', (n) => `${passage(n)}\n`, ''],
  ];
  const rows = files.map(([name, size, start, record, end]) => {
    const [path, data] = [join(folder, name), join(folder, 'data')];
    appendFileSync(path, start);
    for (let n = 0; statSync(path).size < size * 1e6; n += 1000)
      appendFileSync(path, Array.from({ length: 1000 }, (_, at) => record(n + at)).join(''));
    appendFileSync(path, end);
    const started = performance.now();
    const command = [
      '--import',
      script('peak-memory.js'),
      script('../cli/windrow.js'),
      'harvest',
      path,
      '--data',
      data,
      '--json',
    ];
    const { stdout, output } = spawnSync(process.execPath, command, {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore', 'pipe'],
    });
    for (const made of [path, data]) rmSync(made, { recursive: true });
    const peak = Math.round((Number(output[3]) * 1024) / 1e6);
    return {
      name,
      documents: JSON.parse(stdout).added,
      seconds: Math.round((performance.now() - started) / 1000),
      'peak MB': peak,
    };
  });
  console.table(rows);
  return rows.slice(0, 2).every((row) => row['peak MB'] <= MOST_MEGABYTES);
}
