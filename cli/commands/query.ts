import { describeFailure, envelop } from '../../shared/api/envelope.js';
import { queryRoute } from '../../shared/api/routes/query.js';
import { InvalidInput } from '../../shared/model/errors.js';
import { isObject } from '../../shared/model/objects.js';
import { runQuery } from '../../shared/query/query.js';
import { describeAnswer } from '../answer.js';
import { readJsonFile } from '../input.js';
import { print, printJson } from '../terminal.js';
import { type CommonOptions, withBackends } from '../with-backends.js';

interface QueryOptions extends CommonOptions {
  file?: string;
  entity?: string[];
  from?: string;
  to?: string;
  limit?: number;
  skip?: number;
}

const FOR_PEOPLE = {
  docs: { numReturn: 10 },
  aggregation: { entsNumReturn: 10, eventsNumReturn: 5, factsNumReturn: 5 },
};

export async function query(text: string, options: QueryOptions): Promise<void> {
  const started = performance.now();
  try {
    const input = buildQuery(text, options);
    const answer = await withBackends(options, (backends, communityId) => runQuery(backends, [communityId], input));
    if (options.json) printJson(envelop(queryRoute.action, answer, started));
    else print(...describeAnswer(answer));
  } catch (error) {
    if (options.json && error instanceof InvalidInput) printJson(describeFailure(queryRoute, error, started));
    throw error;
  }
}

function buildQuery(text: string, { file, entity = [], from, to, limit, skip, json }: QueryOptions): unknown {
  const given = file === undefined ? {} : readJsonFile(file);
  if (!isObject(given)) throw new InvalidInput(`${file}: a query must be a JSON object`);
  const own = [given.qt ?? []].flat();
  const added = [
    ...(text ? [{ ftext: text }] : []),
    ...entity.map((index) => ({ entity: index })),
    ...(from || to ? [{ time: { min: from, max: to } }] : []),
  ];
  const isExtended = given.logic && typeof given.logic !== 'object' && added.length > 0;
  const logic = isExtended
    ? [`(${given.logic})`, ...added.map((_, at) => own.length + at + 1)].join(' and ')
    : undefined;
  const chosen = { qt: [...own, ...added], logic, output: { docs: { numReturn: limit, skip } } };
  return [{ output: json ? {} : FOR_PEOPLE }, given, chosen].reduce<unknown>(overlay, {});
}

function overlay(under: unknown, over: unknown): unknown {
  if (!isObject(under) || !isObject(over)) return isObject(over) && under !== undefined ? under : (over ?? under);
  const merged = Object.entries(over).map(([name, value]) => [name, overlay(under[name] ?? undefined, value)]);
  return { ...under, ...Object.fromEntries(merged) };
}
