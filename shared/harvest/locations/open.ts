import { InvalidInput } from '../../model/errors.js';
import type { Installation } from '../../model/installation.js';
import type { FileSettings } from '../source/definition.js';
import { LocalFiles } from './local.js';
import type { Location } from './location.js';
import { S3Files } from './s3.js';

export function openLocation(settings: FileSettings): Location {
  return /^s3:/i.test(settings.url) ? new S3Files(settings) : new LocalFiles(settings);
}

export function canReach({ readsLocalFiles }: Installation, url: string): boolean {
  return readsLocalFiles || !/^file:/i.test(url);
}

export function checkReach(installation: Installation, url: string): void {
  if (canReach(installation, url)) return;
  throw new InvalidInput('a deployment cannot read file: URLs; run `windrow harvest --stack` where the files are');
}
