import { InvalidInput } from '../model/errors.js';
import { compileCriteria } from './criteria.js';
import { ELEMENT_KINDS, type ElementKind, type PipelineElement } from './definition.js';
import type { Step } from './draft.js';
import type { Job, Log, Outcome } from './outcome.js';
import { Runner } from './runner.js';
import { Scripts } from './script/scripts.js';
import { type Compilation, Site } from './site.js';

export interface Pipeline {
  warnings: string[];
  /** One outcome a job, in order. Once `stopAfterMillis` has passed it may give only the first few, but one at least. */
  run(jobs: Job[], stopAfterMillis?: number): Promise<Outcome[]>;
}

export interface SourceTags {
  tags?: string[];
  appendTagsToDocs?: boolean;
}

/** Throws `InvalidInput`, with a line for each fault, unless every element and script compiles. */
export async function compilePipeline(elements: PipelineElement[], source: SourceTags, log: Log): Promise<Pipeline> {
  const compilation: Compilation = { scripts: new Scripts(), faults: [], warnings: [] };
  const { scripts, faults, warnings } = compilation;
  const site = new Site(compilation, 'processingPipeline');
  const steps = [
    ...sourceTagger(elements, source),
    ...elements.flatMap((element, at) => compileElement(element, site.at(at))),
  ];
  faults.push(...(await scripts.compile(log)));
  if (faults.length > 0) throw new InvalidInput(faults.join('\n'));
  const runner = new Runner(steps, scripts, log);
  return { warnings, run: (jobs, stopAfterMillis) => runner.run(jobs, stopAfterMillis) };
}

function compileElement(element: PipelineElement, site: Site): Step[] {
  const steps = Object.entries<ElementKind<unknown>>(ELEMENT_KINDS).flatMap(([name, kind]) => {
    const config = element[name as keyof typeof ELEMENT_KINDS];
    return (config !== undefined && kind.compile(config, site.at(name))) || [];
  });
  if (!element.criteria) return steps;
  const passes = compileCriteria(element.criteria, site.at('criteria'));
  return [
    (draft) => {
      if (passes(draft)) for (const step of steps) step(draft);
    },
  ];
}

function sourceTagger(elements: PipelineElement[], source: SourceTags): Step[] {
  const settings = [source, ...elements.map(({ docMetadata }) => docMetadata)].map((part) => part?.appendTagsToDocs);
  const tags = [...new Set(source.tags)];
  if (tags.length === 0 || settings.findLast((setting) => setting !== undefined) === false) return [];
  return [
    ({ document }) => {
      document.tags = tags;
    },
  ];
}
