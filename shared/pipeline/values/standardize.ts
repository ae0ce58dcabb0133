import { isPlaceholder, personName } from '../../engines/standard-names.js';

const PATTERN_TYPE = /^(EmailAddress|PhoneNumber|IPAddress|IBAN|CVE|(Md5|Sha1|Sha256)Hash)$/i;

/** Gives a name as the default engine would write it, or nothing if it only stands for a missing value. */
export type Standardize = (written: string) => string | undefined;

/** For the names of one type of entity. Places get their standard names from their geotags. */
export async function standardizerFor(type = ''): Promise<Standardize> {
  let rewrite = (name: string): string => name;
  if (/^person$/i.test(type)) rewrite = personName;
  else if (PATTERN_TYPE.test(type)) {
    const { findPatterns } = await import('../../engines/patterns.js');
    rewrite = (name) => findPatterns(name).entities[0]?.disambiguated_name ?? name;
  }
  return (written) => {
    const name = written.replace(/[\s\p{Cc}]+/gu, ' ').trim();
    return isPlaceholder(name) ? undefined : rewrite(name);
  };
}
