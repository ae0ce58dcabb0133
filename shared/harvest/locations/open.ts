import { Directory } from '../../access/directory.js';
import { checkMayUse, reachOf } from '../../access/permissions.js';
import type { Source } from '../../access/sources.js';
import type { Backends } from '../../backends/ports.js';
import { InvalidInput } from '../../model/errors.js';
import type { Installation } from '../../model/installation.js';
import { LocalFiles } from './local.js';
import type { Location } from './location.js';
import { S3Files } from './s3.js';
import type { FileSettings } from './settings.js';
import { isUploadUrl, Uploads } from './uploads.js';

/** A definition's own place, which one that only takes uploads lacks. `checkTarget` may refuse where a file is moved. */
export function openLocation(settings: FileSettings, checkTarget?: (url: string) => void): Location | undefined {
  if (isUploadUrl(settings.url)) return undefined;
  return /^s3:/i.test(settings.url) ? new S3Files(settings, checkTarget) : new LocalFiles(settings);
}

/** All of a source's files. Throws if it may not, or here cannot, read them. */
export async function openSourceFiles(
  backends: Backends,
  source: Pick<Source, '_id' | 'communityId' | 'isUntrusted'>,
  settings: FileSettings,
): Promise<Location> {
  const reach = await reachOf(new Directory(backends.catalog), source.communityId, !source.isUntrusted);
  const check = (url: string): void => checkMayUse(reach, url, Boolean(settings.username));
  check(settings.url);
  checkReach(backends.installation, settings.url);
  return new Uploads(backends, source, openLocation(settings, check));
}

export function canReach({ readsLocalFiles }: Installation, url: string): boolean {
  return readsLocalFiles || !/^file:/i.test(url);
}

export function checkReach(installation: Installation, url: string): void {
  if (canReach(installation, url)) return;
  throw new InvalidInput('a deployment cannot read file: URLs; run `windrow harvest --stack` where the files are');
}
