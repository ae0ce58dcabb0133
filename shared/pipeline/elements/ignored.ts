import { z } from 'zod';
import type { Site } from '../site.js';

// Infinit.e declared `aliases` and `joins`, but they never changed a document.

export const schema = z.unknown();

export function compile(_: unknown, site: Site): undefined {
  site.warn('is accepted, and has no effect');
}
