import type { Json } from '../../model/document.js';
import { InvalidInput } from '../../model/errors.js';
import { type JavaPattern, javaPattern, javaReplacement } from '../../model/java-regex.js';
import { LIMITS } from '../../model/limits.js';

/** A `text` or `contentMetadata` entry, in any language but JavaScript. */
export interface SearchSpec {
  script: string;
  flags?: string;
  replace?: string;
  groupNum?: number;
}

/** Finds values in a text. It is to run under a guard, which also takes the `InvalidInput` that it may throw. */
export type Search = (text: string) => Json[];

/** Infinit.e's flags spell dot-all as `d`, and Java's `d` as `n`. */
export function javaFlags(flags = ''): string {
  return flags
    .replace(/[^imdsn]/g, '')
    .replace(/d/g, 's')
    .replace(/n/g, 'd');
}

function patternOf({ script, flags }: SearchSpec): JavaPattern {
  const { regex, groups } = javaPattern(script, { flags: javaFlags(flags) });
  return { regex: new RegExp(regex, `${regex.flags}g`), groups };
}

/** One value for each match: `replace` expanded, or else group `groupNum`, group 1, or the whole match. */
export function compileMatches(spec: SearchSpec): (text: string) => string[] {
  const pattern = patternOf(spec);
  const { regex, groups } = pattern;
  const group =
    groups[spec.groupNum === undefined || spec.groupNum < 0 ? Math.min(1, groups.length - 1) : spec.groupNum];
  if (group === undefined) throw new InvalidInput(`the regex has no group ${spec.groupNum}`);
  const valueIn = spec.replace === undefined ? undefined : javaReplacement(spec.replace, pattern);
  return (text) => {
    const values: string[] = [];
    const count = sizeCounter();
    for (const match of text.matchAll(regex)) {
      const value = valueIn ? valueIn(match) : match[group];
      if (value !== undefined) values.push(count(value));
    }
    return values;
  };
}

export function compileReplacing(spec: SearchSpec): (text: string) => string {
  const pattern = patternOf(spec);
  const expand = javaReplacement(spec.replace ?? '', pattern);
  return (text) => {
    const count = sizeCounter();
    let replaced = '';
    let copied = 0;
    for (const match of text.matchAll(pattern.regex)) {
      replaced += text.slice(copied, match.index) + count(expand(match));
      copied = match.index + match[0].length;
    }
    return replaced + text.slice(copied);
  };
}

/** Gives a function that passes values through, and throws once they add up to too much. */
export function sizeCounter(): <T extends Json>(value: T) => T {
  let size = 0;
  return (value) => {
    size += 1 + (typeof value === 'string' ? value : JSON.stringify(value)).length;
    if (size <= LIMITS.recordChars) return value;
    throw new InvalidInput(`the result is longer than the limit of ${LIMITS.recordChars} characters`);
  };
}
