import { z } from 'zod';
import type { Point } from '../../model/document.js';
import { parsePoint } from '../../model/geo.js';
import { fields, flag, listOf, text } from '../../model/schema.js';
import type { Draft } from '../draft.js';
import type { Site } from '../site.js';
import { compileValue } from './expression.js';

const ownFields = {
  lat: text.optional(),
  lon: text.optional(),
  city: text.optional(),
  stateProvince: text.optional(),
  country: text.optional(),
  countryCode: text.optional(),
  strictMatch: flag.optional(),
};

export type GeotagSpec = z.output<z.ZodObject<typeof ownFields>> & { alternatives?: GeotagSpec[] };

export const geotagSpec: z.ZodType<GeotagSpec> = fields({
  ...ownFields,
  alternatives: listOf(z.lazy(() => geotagSpec)).optional(),
});

export type Geotag = (draft: Draft) => Point | undefined;

export function compileGeotag(spec: GeotagSpec, site: Site): Geotag {
  const alternatives = (spec.alternatives ?? []).map((other, at) =>
    compileGeotag(other, site.at('alternatives').at(at)),
  );
  const attempts = [compileCoordinates(spec, site), ...alternatives];
  return (draft) => {
    for (const attempt of attempts) {
      const point = attempt(draft);
      if (point) return point;
    }
    return undefined;
  };
}

function compileCoordinates(spec: GeotagSpec, site: Site): Geotag {
  if (spec.lat === undefined || spec.lon === undefined) {
    site.warn('gives no position without lat and lon: this version of Windrow does not look up place names');
    return () => undefined;
  }
  const lat = compileValue(spec.lat, site.at('lat'));
  const lon = compileValue(spec.lon, site.at('lon'));
  return (draft) => parsePoint(lat(draft) ?? '', lon(draft) ?? '');
}
