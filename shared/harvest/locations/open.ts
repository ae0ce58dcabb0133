import type { FileSettings } from '../source/definition.js';
import { LocalFiles } from './local.js';
import type { Location } from './location.js';

export function openLocation(settings: FileSettings): Location {
  return new LocalFiles(settings);
}
