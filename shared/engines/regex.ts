import { DIMENSIONS, type Document, dimensionOfType, type Entity } from '../model/document.js';
import { InvalidInput } from '../model/errors.js';
import { javaPattern, javaRegex, javaReplacement } from '../model/java-regex.js';
import { LIMITS } from '../model/limits.js';
import { own } from '../model/objects.js';
import { merged, newEntity } from './found.js';

const PART = String.raw`((?:\\.|[^\\/])*)`;
const MATCHING = new RegExp(`^/${PART}/(\\w*)$`, 's');
const REPLACING = new RegExp(`^s/${PART}/${PART}/(\\w*)$`, 's');
const KEY = new RegExp(`^(?:(.*?)/)??(?:(${DIMENSIONS.join('|')})/)?([^/]+)$`, 'is');

type FieldTest = (path: string) => boolean;

/**
 * Compiles one entry of the `regex` engine's settings: `[FIELDS/][Dimension/]Type` and `/regex/flags` or
 * `s/regex/replacement/flags`. `config` also has the sets of fields, under `$` and `$name`. Throws `InvalidInput`.
 */
export function compileRegexRule(key: string, config: Record<string, string>): (document: Document) => Entity[] {
  const [, written = own(config, '$') ?? 'fullText', named = '', type = ''] = KEY.exec(key) ?? [];
  const dimension = DIMENSIONS.find((one) => one.toLowerCase() === named.toLowerCase()) ?? dimensionOfType(type);
  const isWanted = compileFields(written, config, 0);
  const value = own(config, key) ?? '';
  const [, source, replacement, flags] = REPLACING.exec(value) ?? MATCHING.exec(value)?.toSpliced(2, 0, '$0') ?? [];
  if (!type || source === undefined)
    throw new InvalidInput('must be a type, with /regex/flags or s/regex/replacement/flags');
  const pattern = javaPattern(source, { flags });
  const expand = javaReplacement(replacement ?? '', pattern);
  const regex = new RegExp(pattern.regex, `${pattern.regex.flags}g`);

  return (document) => {
    const entities: Entity[] = [];
    for (const text of textsIn(document, '', isWanted)) {
      for (const match of text.matchAll(regex)) {
        const name = expand(match);
        if (name.trim() && Math.max(name.length, match[0].length) <= LIMITS.entityNameChars)
          entities.push(newEntity(name, type, { actual_name: match[0], dimension }));
      }
    }
    return merged(entities);
  };
}

function compileFields(written: string, sets: Record<string, string>, depth: number): FieldTest {
  const [, source, flags] = MATCHING.exec(written) ?? MATCHING.exec(`${written}/`) ?? [];
  if (source !== undefined) {
    const regex = javaRegex(source, { flags });
    return (path) => regex.test(path);
  }
  const tests = written.split(',').map((spaced): FieldTest => {
    const name = spaced.trim();
    if (!name.startsWith('$')) return (path) => path === name || path.startsWith(`${name}.`);
    const set = own(sets, name);
    if (set === undefined || depth > 5) throw new InvalidInput(`the set of fields ${name} is missing, or holds itself`);
    return compileFields(set, sets, depth + 1);
  });
  return (path) => tests.some((test) => test(path));
}

function* textsIn(value: unknown, path: string, isWanted: FieldTest): Generator<string> {
  if (typeof value === 'string' && isWanted(path)) yield value;
  if (typeof value !== 'object' || value === null || path === 'entities' || path === 'associations') return;
  for (const [name, member] of Object.entries(value))
    yield* textsIn(member, Array.isArray(value) ? path : path ? `${path}.${name}` : name, isWanted);
}
