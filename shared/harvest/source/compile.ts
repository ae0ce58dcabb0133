import type { Log } from '../../pipeline/outcome.js';
import { compilePipeline, type Pipeline } from '../../pipeline/pipeline.js';
import { type Definition, parseDefinition } from './definition.js';

export interface CompiledSource {
  definition: Definition;
  pipeline: Pipeline;
  warnings: string[];
}

/** Throws `InvalidInput` for every fault that can be known before anything is read or fetched. */
export async function compileSource(input: unknown, log: Log): Promise<CompiledSource> {
  const { value: definition, warnings } = parseDefinition(input);
  const pipeline = await compilePipeline(definition.processingPipeline, definition, { log });
  return { definition, pipeline, warnings: [...warnings, ...pipeline.warnings] };
}
