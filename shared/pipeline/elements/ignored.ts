import * as z from 'zod';
import type { Site } from '../site.js';

export const schema = z
  .unknown()
  .describe('Accepted with a warning. Infinit.e declared it, but it never changed a document.');

export function compile(_: unknown, site: Site): undefined {
  site.warn('is accepted, and has no effect');
}
