import type { Point } from '../model/document.js';
import { distanceKm, type Scale } from '../model/geo.js';
import { rememberingMany } from '../model/remembering.js';
import { type CountryRow, keyOf, type PlaceData, type RegionRow, readPlaceData } from './place-data.js';

export interface Located {
  name: string;
  point: Point;
  scale: Extract<Scale, 'city' | 'countrysubsidiary' | 'country'>;
  /** For a region or a country, that of its listed cities. */
  population: number;
  countryCode: string;
  /** The one that a city is in. */
  region?: Located;
  isCapital?: boolean;
}

export interface PlaceQuery {
  city?: string;
  region?: string;
  country?: string;
  countryCode?: string;
}

const NEWLINE = 0x0a;
/** Enough for all the towns of a large country. */
const NAMES_REMEMBERED = 50_000;

// biome-ignore format: a table
const POSTAL_CODES: Record<string, string> = {
  'CA.01': 'AB', 'CA.02': 'BC', 'CA.03': 'MB', 'CA.04': 'NB', 'CA.05': 'NL', 'CA.07': 'NS', 'CA.08': 'ON', 'CA.09': 'PE',
  'CA.10': 'QC', 'CA.11': 'SK', 'CA.12': 'YT', 'CA.13': 'NT', 'CA.14': 'NU', 'AU.01': 'ACT', 'AU.02': 'NSW', 'AU.03': 'NT',
  'AU.04': 'QLD', 'AU.05': 'SA', 'AU.06': 'TAS', 'AU.07': 'VIC', 'AU.08': 'WA',
};

/** Names in common use that the data lacks. */
const OTHER_NAMES: Record<string, string[]> = {
  BA: ['Bosnia'],
  GB: ['Britain'],
  US: ['America'],
  TR: ['Turkey'],
  MM: ['Burma'],
  CD: ['Zaire'],
  MK: ['Macedonia'],
};

/**
 * Cities of 1,000 people or more, first-level regions, and countries. The cities stay as bytes until they are asked
 * for, because making objects of them all would take half a second and 80 MB.
 */
export class Gazetteer {
  static #shared?: Gazetteer;
  readonly countries = new Map<string, Located>();
  /** Such as "Kenyan". */
  readonly demonyms = new Set<string>();
  /** Continents and their parts, with their countries. */
  readonly worldRegions = new Map<string, Located[]>();
  readonly #regions = new Map<string, Located>();
  readonly #regionsAndCountriesByKey = new Map<string, Located[]>();
  /** The cities that have been read, by where their lines start. */
  readonly #cities = new Map<number, Located>();
  #allCities?: Located[];
  readonly #named = rememberingMany((name) => {
    const key = keyOf(name);
    const places = [...(this.#regionsAndCountriesByKey.get(key) ?? []), ...this.#citiesWithKey(key)];
    return places.sort((a, b) => b.population - a.population);
  }, NAMES_REMEMBERED);
  readonly #fullNames = new Map<Located, string>();

  static shared(): Gazetteer {
    Gazetteer.#shared ??= new Gazetteer(readPlaceData());
    return Gazetteer.#shared;
  }

  private constructor(private readonly data: PlaceData) {
    for (const row of data.countries) this.#addCountry(row);
    for (const row of data.regions) this.#addRegion(row);
  }

  /** Every place so named, most populous first. */
  named(name: string): Located[] {
    return this.#named(name);
  }

  /** The most populous place that the most specific part names, and that the other parts agree with. */
  find({ city, region, country, countryCode }: PlaceQuery): Located | undefined {
    const scale = city !== undefined ? 'city' : region !== undefined ? 'countrysubsidiary' : 'country';
    const name = city ?? region ?? country ?? countryCode;
    if (name === undefined) return undefined;
    return this.named(name).find(
      (place) =>
        place.scale === scale &&
        (region === undefined || this.#isInRegion(place, region)) &&
        (country === undefined || this.#isInCountry(place, country)) &&
        (countryCode === undefined || this.#isInCountry(place, countryCode)),
    );
  }

  #isInRegion(place: Located, name: string): boolean {
    const region = place.scale === 'city' ? place.region : place;
    return region !== undefined && this.named(name).includes(region);
  }

  #isInCountry({ countryCode }: Located, name: string): boolean {
    return this.named(name).some((place) => place.scale === 'country' && place.countryCode === countryCode);
  }

  /** Nearest first. */
  citiesNear(center: Point, withinKm: number): { city: Located; km: number }[] {
    this.#allCities ??= Array.from(lineStarts(this.data.cities), (start) => this.cityAt(start));
    return this.#allCities
      .filter(({ point }) => Math.abs(point.lat - center.lat) * 110 <= withinKm)
      .map((city) => ({ city, km: distanceKm(center, city.point) }))
      .filter(({ km }) => km <= withinKm)
      .sort((a, b) => a.km - b.km);
  }

  /** Such as "Portland, Maine, United States". */
  fullName(place: Located): string {
    let fullName = this.#fullNames.get(place);
    if (fullName === undefined) {
      const country = place.scale === 'country' ? undefined : this.countries.get(place.countryCode);
      fullName = [place.name, place.region?.name, country?.name].filter(Boolean).join(', ');
      this.#fullNames.set(place, fullName);
    }
    return fullName;
  }

  #addCountry({ name, code, otherNames, point, population, demonym, worldRegions }: CountryRow): void {
    const country: Located = { name, point, scale: 'country', population, countryCode: code };
    this.countries.set(code, country);
    this.#add(country, [name, ...otherNames, ...(OTHER_NAMES[code] ?? [])]);
    this.demonyms.add(demonym);
    for (const part of worldRegions) this.worldRegions.set(part, [...(this.worldRegions.get(part) ?? []), country]);
  }

  #addRegion({ code, name, point, population }: RegionRow): void {
    const [countryCode = '', own = ''] = code.split('.');
    const region: Located = { name, point, scale: 'countrysubsidiary', population, countryCode };
    this.#regions.set(code, region);
    const bare = name.replace(
      /^(State|Province) of | (State|Province|Region|Oblast|County|Governorate|Department)$/,
      '',
    );
    this.#add(region, [name, bare, POSTAL_CODES[code] ?? (countryCode === 'US' ? own : name)]);
  }

  #add(place: Located, names: string[]): void {
    for (const key of new Set(names.map(keyOf)))
      if (!this.#regionsAndCountriesByKey.get(key)?.push(place)) this.#regionsAndCountriesByKey.set(key, [place]);
  }

  /** A binary search of the lines of `cityKeys`. UTF-8 bytes are in the order of their code points. */
  #citiesWithKey(key: string): Located[] {
    const { cityKeys } = this.data;
    const wanted = Buffer.from(`${key}\t`);
    for (let [low, high] = [0, cityKeys.length]; low < high; ) {
      let start = (low + high) >> 1;
      while (start > low && cityKeys[start - 1] !== NEWLINE) start--;
      let same = 0;
      while (same < wanted.length && cityKeys[start + same] === wanted[same]) same++;
      if (same === wanted.length) return valuesAt(cityKeys, start + same).map((at) => this.cityAt(Number(at)));
      if ((cityKeys[start + same] as number) > (wanted[same] as number)) high = start;
      else for (low = start + 1; cityKeys[low - 1] !== NEWLINE; ) low++;
    }
    return [];
  }

  /** The city whose line in the data starts there. */
  cityAt(start: number): Located {
    let city = this.#cities.get(start);
    if (!city) {
      const [name = '', countryCode = '', regionCode, capitalMark, population, lat, lon] = valuesAt(
        this.data.cities,
        start,
      );
      city = {
        name,
        point: { lat: Number(lat), lon: Number(lon) },
        scale: 'city',
        population: Number(population),
        countryCode,
        region: this.#regions.get(`${countryCode}.${regionCode}`),
        isCapital: capitalMark === '*',
      };
      this.#cities.set(start, city);
    }
    return city;
  }
}

/** The rest of a line, split at its tabs. */
function valuesAt(lines: Buffer, start: number): string[] {
  return lines.toString('utf8', start, lines.indexOf(NEWLINE, start)).split('\t');
}

function* lineStarts(lines: Buffer): Generator<number> {
  for (let start = 0; start < lines.length; start = lines.indexOf(NEWLINE, start) + 1) yield start;
}
