import * as z from 'zod';
import { Gazetteer, type Located, type PlaceQuery } from '../../engines/gazetteer.js';
import type { Point } from '../../model/document.js';
import { parsePoint, type Scale } from '../../model/geo.js';
import { fields, flag, listOf, text } from '../../model/schema.js';
import type { ConfigPath } from '../config-path.js';
import type { Draft } from '../draft.js';
import { compileField, compileValue } from './expression.js';

const ownFields = {
  lat: text.optional(),
  lon: text.optional(),
  city: text.optional(),
  stateProvince: text.optional(),
  country: text.optional(),
  countryCode: text.optional(),
  strictMatch: flag.optional(),
  ontology_type: text.optional(),
};

export type GeotagSpec = z.output<z.ZodObject<typeof ownFields>> & { alternatives?: GeotagSpec[] };

export const geotagSpec: z.ZodType<GeotagSpec> = fields({
  ...ownFields,
  alternatives: listOf(z.lazy(() => geotagSpec)).optional(),
}).meta({ title: 'GeotagSpec' });

/** A place that was looked up has a scale, and a full name such as "Portland, Maine, United States". */
export type Geotag = (draft: Draft) => { point: Point; scale?: Scale; fullName?: string } | undefined;

export function compileGeotag(spec: GeotagSpec, configPath: ConfigPath): Geotag {
  const alternatives = (spec.alternatives ?? []).map((other, at) =>
    compileGeotag(other, configPath.at('alternatives').at(at)),
  );
  const attempts = [compileCoordinates(spec, configPath) ?? compileLookup(spec, configPath), ...alternatives];
  return (draft) => {
    for (const attempt of attempts) {
      const found = attempt(draft);
      if (found) return found;
    }
    return undefined;
  };
}

function compileCoordinates(spec: GeotagSpec, configPath: ConfigPath): Geotag | undefined {
  if (spec.lat === undefined || spec.lon === undefined) return undefined;
  const lat = compileValue(spec.lat, configPath.at('lat'));
  const lon = compileValue(spec.lon, configPath.at('lon'));
  return (draft) => {
    const point = parsePoint(lat(draft) ?? '', lon(draft) ?? '');
    return point && { point };
  };
}

function compileLookup(spec: GeotagSpec, configPath: ConfigPath): Geotag {
  const parts = (['city', 'stateProvince', 'country', 'countryCode'] as const).map((part) =>
    compileField(spec, part, configPath),
  );
  if (!parts.some(Boolean) && !spec.alternatives)
    configPath.warn('gives no position: it needs lat and lon, or a place name');
  // Loaded now, since under the watchdog it would count against a document.
  const gazetteer = configPath.compilation.outside && parts.some(Boolean) ? Gazetteer.shared() : undefined;
  return (draft) => {
    if (!gazetteer) return undefined;
    const [city, region, country, countryCode] = parts.map((part) => part?.(draft)?.trim() || undefined);
    const query = { city, region, country, countryCode };
    const place =
      findPlace(gazetteer, query) ?? (spec.strictMatch === false ? findLoosely(gazetteer, query) : undefined);
    return place && { point: place.point, scale: place.scale, fullName: gazetteer.fullName(place) };
  };
}

/** The city in any region, or else the region, or else the country. */
function findLoosely(gazetteer: Gazetteer, { city, region, ...nation }: PlaceQuery): Located | undefined {
  const asCity = city === undefined ? undefined : findPlace(gazetteer, { city, ...nation });
  const asRegion = region === undefined ? undefined : gazetteer.find({ region, ...nation });
  return asCity ?? asRegion ?? gazetteer.find(nation);
}

/** A city may come with its region or its country, as in "Portland, Maine". */
function findPlace(gazetteer: Gazetteer, query: PlaceQuery): Located | undefined {
  const found = gazetteer.find(query);
  if (found || !query.city?.includes(',')) return found;
  const [city, within] = query.city.split(/ ?, ?/);
  if (!within) return undefined;
  return gazetteer.find({ ...query, city, region: within }) ?? gazetteer.find({ ...query, city, country: within });
}
