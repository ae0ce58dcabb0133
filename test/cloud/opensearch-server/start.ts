import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** The server lives for minutes and shares its cores, so it does without the optimizing compiler and parallel GC. */
const JAVA_OPTIONS = ['-Xms1g', '-Xmx1g', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

/** Starts a real OpenSearch from its jars on Maven Central. */
export async function startOpenSearch(folder) {
  const home = join(folder, 'opensearch');
  const here = import.meta.dirname;
  const jars = join(home, 'jars');
  const copy = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
  if (!existsSync(jars))
    execFileSync('mvn', ['-B', '-q', '-f', join(here, 'pom.xml'), copy, `-DoutputDirectory=${jars}`], {
      stdio: 'inherit',
    });

  const java = spawn('java', [...JAVA_OPTIONS, '-cp', join(jars, '*'), join(here, 'Server.java'), home], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(java, 'close');
  const url = await new Promise((resolve, reject) => {
    createInterface(java.stdout).on('line', (line) => line.startsWith('Listening on ') && resolve(line.split(' ')[2]));
    closed.then(() => reject(new Error('OpenSearch did not start')), reject);
  });
  return {
    url,
    async stop() {
      java.stdin.end();
      await closed;
    },
  };
}
