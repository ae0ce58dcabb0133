// Judges a list of names that stand alone, as in a table's column, with no sentence around them to go by.

import { fold } from '../model/words.js';
import { Gazetteer, type Located } from './gazetteer.js';
import { LABELS } from './prose/features.js';
import { NameModel } from './prose/model.js';
import { personName } from './standard-names.js';

const LEGAL_FORM =
  /\b(inc|ltd|llc|llp|plc|corp|corporation|company|gmbh|limited|ag|bv|nv|sa|oy|pty|group|holdings|& (co|sons))\.?$/i;
const PERSONAL_NAME = /^\p{Lu}[\p{L}\p{M}'’.-]*(?: [\p{L}\p{M}'’.-]+){0,3} \p{Lu}[\p{L}\p{M}'’.-]+$/u;
/** `Lexicon.casing` gives at most this for a word that is usually in lower case. */
const ORDINARY_CASING = 2;
/** Nearly any word is the name of some village. */
const WELL_KNOWN_POPULATION = 50_000;

/** Each is from 0 to 1. */
export interface NameEvidence {
  /** How much the words of the names are those of people, of organisations and of places. Together they are under 1. */
  person: number;
  organization: number;
  place: number;
  /** The share of the names that are written like a person's full name. */
  fullNames: number;
  /** The share that end like a company's name. */
  legalForms: number;
  /** The share that are made only of ordinary words. */
  ordinary: number;
}

export function weighNames(names: string[]): NameEvidence {
  return new WeighedNames(names);
}

/** Most columns are settled by one or two kinds of evidence, so each kind is worked out only when it is asked for. */
class WeighedNames implements NameEvidence {
  #asPeople?: string[];
  #chances?: number[][];

  constructor(private readonly names: string[]) {}

  get person(): number {
    return this.#meanChance('person');
  }

  get organization(): number {
    return this.#meanChance('organization');
  }

  get place(): number {
    return this.#meanChance('place');
  }

  get fullNames(): number {
    return shareOf(this.#personNames(), (name) => PERSONAL_NAME.test(name));
  }

  get legalForms(): number {
    return shareOf(this.names, (name) => LEGAL_FORM.test(name));
  }

  get ordinary(): number {
    const model = NameModel.shared();
    const isOrdinary = (rank: number): boolean => model.casing(rank) > 0 && model.casing(rank) <= ORDINARY_CASING;
    return shareOf(this.names, (name) => ranksOf(name).every(isOrdinary));
  }

  #personNames(): string[] {
    this.#asPeople ??= this.names.map(personName);
    return this.#asPeople;
  }

  #meanChance(label: (typeof LABELS)[number]): number {
    this.#chances ??= this.#personNames()
      .map(ranksOf)
      .filter((ranks) => ranks.some(isKnown))
      .map((ranks) =>
        NameModel.shared().probabilities({
          slots: [],
          words: [ranks.filter(isKnown), ranks.slice(-1).filter(isKnown)],
        }),
      );
    const at = LABELS.indexOf(label);
    const sum = this.#chances.reduce((total, own) => total + (own[at] ?? 0) / (1 - (own[0] ?? 0)), 0);
    return sum / Math.max(1, this.#chances.length);
  }
}

const isKnown = (rank: number): boolean => rank >= 0;

function ranksOf(name: string): number[] {
  return (fold(name).match(/\p{L}{2,}/gu) ?? []).map((word) => NameModel.shared().rank(word));
}

export interface PlaceEvidence {
  /** The share of the names that are places of the scale, and the share that are well-known ones. */
  found: number;
  wellKnown: number;
  /** The country that has a place for nearly all of the names that were found. */
  countryCode?: string;
}

export function weighPlaces(names: string[], scale: Located['scale']): PlaceEvidence {
  const gazetteer = Gazetteer.shared();
  const found = names
    .map((name) => gazetteer.named(scale === 'city' ? name.replace(/,.*/, '') : name))
    .map((places) => places.filter((place) => place.scale === scale))
    .filter((places) => places.length > 0);
  if (found.length === 0) return { found: 0, wellKnown: 0 };
  const byCountry = new Map<string, number>();
  for (const places of found)
    for (const code of new Set(places.map(({ countryCode }) => countryCode)))
      byCountry.set(code, (byCountry.get(code) ?? 0) + 1);
  const [code, count = 0] = [...byCountry].sort((a, b) => b[1] - a[1])[0] ?? [];
  // The United States has a small namesake of most cities, so a country must also hold the likeliest place for half.
  const likeliest = shareOf(found, ([place]) => place?.countryCode === code);
  const wellKnown = found.filter(([place]) => scale === 'country' || (place?.population ?? 0) >= WELL_KNOWN_POPULATION);
  return {
    found: found.length / names.length,
    wellKnown: wellKnown.length / names.length,
    countryCode: scale !== 'country' && count >= 0.9 * found.length && likeliest > 0.5 ? code : undefined,
  };
}

export function shareOf<T>(items: T[], test: (item: T) => boolean): number {
  return items.filter(test).length / Math.max(1, items.length);
}
