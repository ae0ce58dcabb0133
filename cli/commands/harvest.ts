import { Harvester } from '../../shared/harvest/cycle/harvester.js';
import { type RunReport, reportRun, startHarvest } from '../../shared/harvest/cycle/runs.js';
import { saveSource } from '../../shared/harvest/source/save.js';
import { definitionFrom, type SourceOptions } from '../input.js';
import { reportProblems } from '../problems.js';
import { ProgressLine } from '../progress.js';
import { complain, counted, paint, print, printable, printJson } from '../terminal.js';
import { type CommonOptions, withBackends } from '../with-backends.js';

interface HarvestOptions extends CommonOptions, SourceOptions {
  retry?: boolean;
  force?: boolean;
}

export async function harvest(path: string | undefined, options: HarvestOptions): Promise<void> {
  const definition = definitionFrom(path, options);
  if (options.printSource) return printJson(definition);

  await withBackends(options, async (backends, communityId) => {
    const started = performance.now();
    const { source, warnings, changed } = await saveSource(backends, definition, communityId);
    for (const warning of warnings) complain('warning', warning);

    const progress = new ProgressLine(process.stderr);
    const harvester = new Harvester(backends, (latest) => progress.show(latest));
    const run = await startHarvest(backends, source.key, options.force ? 'all' : options.retry ? 'failed' : undefined);
    try {
      await backends.work.drain(source.key, (unit) => harvester.perform(unit));
    } finally {
      progress.clear();
    }

    const report = await reportRun(backends, source.key, run);
    reportProblems(report);
    if (report.moreFailures > 0) complain('failed', `and ${report.moreFailures} more`);
    if (changed && report.files.unchanged > 0) {
      complain('warning', 'the definition has changed, but unchanged files were not read again: use --force');
    }
    if (options.json) printJson({ ...report, warnings });
    else print(...summary(report, (performance.now() - started) / 1000));
  });
}

function summary(report: RunReport, seconds: number): string[] {
  const { source, files, failures, moreFailures } = report;
  const counts = (['added', 'updated', 'deleted', 'rejected'] as const).map(
    (count) => `${report[count].toLocaleString('en')} ${count}`,
  );
  const failed = failures.length > 0 ? `, ${counted(failures.length + moreFailures, 'failure')}` : '';
  return [
    `${paint('bold', printable(source))}: ${counts.join(', ')}`,
    paint(
      'dim',
      `${counted(files.read, 'file')} read, ${files.unchanged} unchanged${failed}, in ${seconds.toFixed(1)} s`,
    ),
  ];
}
