import type { Document, Entity } from '../model/document.js';
import { LIMITS } from '../model/limits.js';
import { mailHeadersOf } from '../model/mail-text.js';
import { type Found, link, newEntity } from './found.js';

type Correspondents = Found & Required<Pick<Found, 'associations'>>;

const PERSONAL_NAME = /^\p{Lu}(?:[\p{Ll}'’-]+|\.)(?: \p{Lu}\.?| \p{Lu}[\p{L}'’-]+){0,2} \p{Lu}[\p{L}'’-]*\p{Ll}$/u;
const GENERATION = /,? (?:[JS]r\.?|II|III|IV)$/;

/** A company's directory may write Ada Lovelace as "LOVELACE,ADA (London)". */
function tidied(shown: string): string {
  const name = shown.replace(/ ?\([^()]*\)$/, '');
  const [, surname, given] = (!GENERATION.test(name) && /^([^, ]+), ?([^,]+)$/.exec(name)) || [];
  if (!surname) return name;
  const turned = `${given} ${surname}`;
  return turned === turned.toUpperCase() ? turned.replace(/(?<=\p{L})\p{L}+/gu, (rest) => rest.toLowerCase()) : turned;
}

/** From a mail's headers: who wrote to whom, by address, since many give no name. `isPerson` judges the names that they do give. */
export function findCorrespondents(document: Document, isPerson: (name: string) => boolean): Correspondents {
  const headers = mailHeadersOf(document);
  const found: Correspondents = { entities: [], associations: [] };
  if (!headers) return found;

  function addressesIn(...names: string[]): Entity[] {
    const written = names.flatMap((name) => headers?.[name] ?? []);
    if (written.length > LIMITS.linkedRecipients)
      found.note = `only the first ${LIMITS.linkedRecipients} of a mail's recipients are linked to its sender`;
    return written.slice(0, LIMITS.linkedRecipients).flatMap((one) => {
      const [, shown = '', address] = /^(?:(.{0,200}) <)?([^\s<>]{1,64}@[^\s<>]{1,255})>?$/.exec(String(one)) ?? [];
      if (!address) return [];
      const mailbox = newEntity(address.toLowerCase(), 'EmailAddress');
      found.entities.push(mailbox);
      const name = tidied(shown);
      const bare = name.replace(GENERATION, '');
      if (PERSONAL_NAME.test(bare) && isPerson(bare)) {
        const person = newEntity(name, 'Person');
        found.entities.push(person);
        found.associations.push(link('Fact', person, 'has the address', 'address', mailbox));
      }
      return mailbox;
    });
  }

  const [sender] = addressesIn('Message-From');
  const time_start = new Date(document.publishedDate).toISOString().slice(0, 19);
  for (const recipient of addressesIn('Message-To', 'Message-Cc', 'Message-Bcc')) {
    if (sender && sender.index !== recipient.index)
      found.associations.push({ ...link('Event', sender, 'wrote to', 'communication', recipient), time_start });
  }
  return found;
}
