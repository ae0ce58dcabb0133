import type * as z from 'zod';
import { fields, flag, keyword, text } from '../../model/schema.js';
import { authentication } from '../web/settings.js';

const TYPES = { postgresql: 'postgresql', postgres: 'postgresql', mysql: 'mysql', mariadb: 'mysql' } as const;

export const databaseSchema = fields({
  databaseType: text
    .transform((type, context) => {
      const known = Object.entries(TYPES).find(([name]) => name === type.toLowerCase())?.[1];
      if (!known) context.addIssue(`${JSON.stringify(type)} is not supported: only postgresql, mysql and mariadb are`);
      return known ?? 'mysql';
    })
    .describe('`postgresql`, `mysql` or `mariadb`'),
  hostname: text.describe("The server's name or address"),
  port: text.optional().describe('The default is 5432 or 3306'),
  databaseName: text.describe('The database on that server'),
  authentication: authentication.optional().describe('`{username, password}`'),
  ssl: keyword('disable', 'prefer', 'require', 'verify')
    .default('prefer')
    .describe('Whether to use TLS. Only `verify` checks the certificate'),
  url: text.optional().describe('Only a label, for the key and for URLs. The default is a JDBC URL'),
  query: text.describe(
    'For the first harvest. `!SKIP!` stands for the rows that have been read, `!TOKEN!` for 0 and `!NTOKENS!` for 1',
  ),
  deltaQuery: text
    .optional()
    .describe('For later ones. Each `?` is bound to the start of the last harvest that stored everything'),
  deleteQuery: text
    .optional()
    .describe('Runs before that, with the same `?`, and gives the keys whose documents are deleted'),
  primaryKey: text.optional().describe("The column that identifies a row. Without it, the row's hash does"),
  primaryKeyValue: text
    .optional()
    .describe("What goes before the key in a document's URL. The default is `url` and a slash"),
  title: text.optional().describe('The column for the title'),
  snippet: text.optional().describe('The column for the description'),
  publishedDate: text.optional().describe('The column for the date'),
  modifiedDate: text
    .optional()
    .describe('A column by which a newer row updates its document. Without it, a stored row is passed over'),
  preserveCase: flag.default(false).describe("Keep the case of columns' names"),
  updateQuery: text.optional().describe('Ignored'),
}).describe('An extractor of [rows from a database](../databases.md).');

export type DatabaseSettings = z.output<typeof databaseSchema>;
