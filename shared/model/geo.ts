import type { Point } from './document.js';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Stricter than `Number`, which takes a blank for 0 and `0x10` for 16. */
export function parseDecimal(text: string): number | undefined {
  const value = DECIMAL.test(text.trim()) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** (0, 0) is refused: it is what data holds when the position is unknown. */
export function parsePoint(latText: string, lonText: string): Point | undefined {
  const lat = parseDecimal(latText);
  const lon = parseDecimal(lonText);
  if (lat === undefined || lon === undefined || (lat === 0 && lon === 0)) return undefined;
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}

/** Smallest first. */
export const SCALES = ['point', 'city', 'countrysubsidiary', 'country', 'continent', 'geographicalregion'] as const;
export type Scale = (typeof SCALES)[number];

export interface Place extends Point {
  type: Scale;
}

/** A box never crosses the 180° meridian. */
export type Shape = { center: Point; km: number } | { min: Point; max: Point };

export const EARTH_RADIUS_KM = 6371.01;

export function scaleOf(ontologyType = ''): Scale {
  return SCALES.find((scale) => scale === ontologyType.toLowerCase()) ?? 'point';
}

/** Along a great circle. */
export function distanceKm(a: Point, b: Point): number {
  const radians = Math.PI / 180;
  const haversine = (degrees: number): number => Math.sin((degrees * radians) / 2) ** 2;
  const chord =
    haversine(b.lat - a.lat) + Math.cos(a.lat * radians) * Math.cos(b.lat * radians) * haversine(b.lon - a.lon);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(chord)));
}

export function isInside(point: Point, shape: Shape): boolean {
  if ('center' in shape) return distanceKm(shape.center, point) <= shape.km;
  const { min, max } = shape;
  return point.lat >= min.lat && point.lat <= max.lat && point.lon >= min.lon && point.lon <= max.lon;
}

/** Right across the 180° meridian too. */
export function middleOf(points: Point[]): Point | undefined {
  if (points.length === 0) return undefined;
  const origin = points[0]?.lon ?? 0;
  const wrapped = (degrees: number): number => ((degrees + 540) % 360) - 180;
  const mean = (of: (point: Point) => number): number =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const lon = wrapped(origin + mean((point) => wrapped(point.lon - origin)));
  return { lat: Number(mean(({ lat }) => lat).toFixed(4)), lon: Number(lon.toFixed(4)) };
}
