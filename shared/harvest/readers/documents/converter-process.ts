// The process that converter.ts starts.
import { messageOf, WindrowError } from '../../../model/errors.js';
import { LIMITS } from '../../../model/limits.js';
import type { Convert, Converted, ConvertRequest, DocumentKind } from './converted.js';

export type ConvertReply = 'progress' | (({ converted: Converted } | { fault: string }) & { isSpent: boolean });

const FORMATS: Record<DocumentKind, () => Promise<{ convert: Convert }>> = {
  pdf: () => import('./pdf.js'),
  zip: () => import('./zipped-office.js'),
  ole: () => import('./binary-office.js'),
  rtf: () => import('./rtf.js'),
  image: () => import('./image.js'),
  mail: () => import('./mail.js'),
  html: () => import('./html.js'),
  sheet: () => import('./workbook.js'),
};

const send = (reply: ConvertReply): unknown => process.send?.(reply);

process.on('message', async (request: ConvertRequest) => {
  const { kind, bytes } = request;
  try {
    const { convert } = await FORMATS[kind]();
    const converted = await convert(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), request, () =>
      send('progress'),
    );
    // One more than fits, so that the cut is noticed.
    converted.text = converted.text.slice(0, LIMITS.recordChars + 1);
    send({ converted, isSpent: process.memoryUsage.rss() > LIMITS.parserBytes / 2 });
  } catch (error) {
    const isNamed = error instanceof WindrowError;
    send({
      fault: isNamed ? error.message : `it is damaged, and cannot be read: ${messageOf(error)}`,
      isSpent: !isNamed,
    });
  }
});

// pdf.js leaves rejections behind that say nothing of the result.
process.on('unhandledRejection', () => {}).on('disconnect', () => process.exit());
