import PostalMime, { type Address, type Attachment, type Email } from 'postal-mime';
import { readDate } from '../../model/dates.js';
import { extensionOf } from '../names.js';
import { TNEF_SIGNATURE } from '../signatures.js';
import { asDate, type Convert, type Converted, SMALLEST_PICTURE_BYTES } from './converted.js';
import { asSent, withKnownEncodings } from './mail-encoding.js';
import { bodyText, joinBodies, mailProperties, type Person } from './mail-parts.js';

export const convert: Convert = async (bytes) => {
  const warnings: string[] = [];
  const mail = await PostalMime.parse(withKnownEncodings(asSent(bytes), warnings), { forceRfc822Attachments: true });
  const people = (addresses: (Address | undefined)[] = []): Person[] =>
    addresses.flatMap((one) => one?.group ?? one ?? []);
  const attachments = mail.attachments.filter(isContent).map(({ filename, mimeType, content }, at) => ({
    name: filename || `attachment-${at + 1}.${extensionOf(mimeType)}`,
    bytes: new Uint8Array(content as ArrayBuffer),
  }));
  return withWinmailOpened({
    type: 'message/rfc822',
    text: bodyText(mail.text, mail.html),
    properties: mailProperties(mail.subject, timeSent(mail, warnings), mail, {
      From: people([mail.from]),
      To: people(mail.to),
      Cc: people(mail.cc),
      Bcc: people(mail.bcc),
    }),
    attachments,
    warnings,
  });
};

/** Outlook shows what a winmail.dat holds as the mail's own. One that cannot be read stays, and fails by itself. */
async function withWinmailOpened(mail: Converted): Promise<Converted> {
  const { attachments = [] } = mail;
  const packed = attachments.find(({ bytes }) => String.fromCharCode(...bytes.subarray(0, 4)) === TNEF_SIGNATURE);
  if (!packed) return mail;
  const { readTnef } = await import('./tnef.js');
  try {
    const { text, attachments: unpacked = [], leftOut } = readTnef(Buffer.from(packed.bytes));
    const others = attachments.filter((attachment) => attachment !== packed);
    return { ...mail, text: joinBodies(mail.text, text), attachments: [...others, ...unpacked], leftOut };
  } catch {
    return mail;
  }
}

/** From the Date header or, failing that, from the first server that passed the mail on. */
function timeSent({ headers }: Email, warnings: string[]): number | undefined {
  const written = headers.find(({ key }) => key === 'date')?.value;
  const received = headers
    .findLast(({ key }) => key === 'received')
    ?.value.split(';')
    .at(-1);
  const time = readMailDate(written) ?? readMailDate(received);
  if (written && time === undefined) warnings.push("its date cannot be read, so the file's time is used");
  return time;
}

function readMailDate(header = ''): number | undefined {
  const written = header
    .slice(0, 200)
    .replace(/\(.*\)/, '')
    .replace(/\bMET DST\b/i, 'MEST')
    .trim();
  const time = readDate(written)?.time;
  if (asDate(time)) return time;
  // A zone's name may follow its offset. One that is unknown or ambiguous counts as UTC, as RFC 5322 advises.
  const withoutName = written.replace(/(?<=\d|\d [ap]m) +"?(?![ap]m\b)[a-z][a-z ./_]*"?$/i, '');
  const guesses = [readDate(withoutName)?.time, /\d:\d/.test(written) ? Date.parse(written) : undefined];
  return guesses.find((guess) => asDate(guess));
}

function isContent({ mimeType, disposition, content }: Attachment): boolean {
  const isDecoration =
    mimeType.startsWith('image/') &&
    disposition !== 'attachment' &&
    (content as ArrayBuffer).byteLength < SMALLEST_PICTURE_BYTES;
  return !isDecoration && !mimeType.endsWith('-signature');
}
