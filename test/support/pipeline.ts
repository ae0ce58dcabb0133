import { openSource } from '../../shared/harvest/source/open.js';
import { makeDocument } from './backends.js';
import { localSetting, sourceAt } from './harvest.js';

/** Compiles elements as a user writes them. */
export async function pipelineOf(elements, source = {}) {
  const log = [];
  const definition = { ...sourceAt('file:///in/', {}, ...elements), ...source };
  const { pipeline, warnings } = await openSource(definition, localSetting(), (message) =>
    log.push(message.replace(/^processingPipeline/, '')),
  );
  return { pipeline, warnings, log };
}

export async function enrich(metadata, elements, { previous, source, ...fields } = {}) {
  const { pipeline, warnings, log } = await pipelineOf(elements, source);
  const document = makeDocument({ metadata, ...fields });
  const before = JSON.stringify(document);
  const [outcome] = await pipeline.run([{ document, previous }]);
  if (JSON.stringify(document) !== before) throw new Error('the pipeline changed its input');
  return { ...outcome.document, outcome, warnings, log };
}
