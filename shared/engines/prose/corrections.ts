import { Gazetteer } from '../gazetteer.js';
import type { Label } from './features.js';

const GENERIC =
  /^(the )?((General|Federal|National|Territorial|State) )?(Union|States?|Republic|Territor(y|ies)|Governments?|Nation|Country|Department|Administration|Executive|Company|Committee|Commission|Board|Federal|Constitution|Presidency|Spam|Inc\.?|Ltd\.?|God|Providence|Almighty God|Internet|Web|Net|North|South|East|West)$|^(Our|My|Your) | (My|Your) /i;
const OFFICE =
  /^((Mr|Madam)\.? )?((Vice|Prime)[ -])?(Secretary|Members?|President|Minister|Chairman|Director|Commissioner|Postmaster|Attorney|Speaker|CEO|C\.E\.O\.)([ -]General)?( of .*)?$/;
const INSTITUTION =
  /(^| )(Congress|Senate|Parliament|Army|Navy|Treasury|Inc\.?|Ltd\.?|LLC|Corporation|Corp\.|Association|Agency)$/;
const TECHNICAL = new Set(
  `API ASCII AFAIK ASAP BTW IIRC LOL CD CGI CPU CSS CSV CVS DNS DSL DVD FAQ FAX FTP FYI GPL GUI HTML HTTP ID IMAP IMHO IMO IP ISP IT JAVA JSON LAN LCD LINUX
  MIME MP3 OK OS PC PDA PDF PERL PGP PHP PS PYTHON RAM RPM RSS SMTP SQL SSH SSL TCP TV UNIX URL US$ USB USD VPN WINDOWS XML`.split(
    /\s+/,
  ),
);

/** What the model, which has seen little text, is known to get wrong. */
export function corrected(name: string, label: Label): Label {
  const gazetteer = Gazetteer.shared();
  if (GENERIC.test(name) || OFFICE.test(name) || TECHNICAL.has(name.toUpperCase()) || name.length < 2) return 'none';
  if (INSTITUTION.test(name) || (label === 'place' && /^[A-Z]{3,6}$/.test(name) && gazetteer.named(name).length === 0))
    return 'organization';
  if (label !== 'person' && /^(Europe|Asi|Afric)an$/.test(name)) return 'other';
  if (gazetteer.named(name)[0]?.scale === 'country' && name.length > 3)
    return label === 'person' && !name.includes(' ') ? label : 'place';
  return gazetteer.demonyms.has(name) ? 'other' : label;
}
