import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { PROSE_ENGINES } from '../../shared/model/installation.js';
import { addEntityCommands, addNetworkCommands } from './entity-commands.js';
import { addExamples } from './examples.js';
import { addAdminCommands, addAnalysisCommands, addBucketCommands, addJobCommands } from './job-commands.js';
import { addAlertCommands, addListCommands, addMarkCommands } from './keeping.js';
import { addCommunityCommands, addDocumentCommands, addSourceCommands, addUserCommands } from './management.js';
import { collect, leaf, wholeNumber } from './options.js';

/** Each command is imported when it runs, so a query loads nothing that a harvest needs. */
export function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('windrow/package.json');
  const program = new Command('windrow')
    .description('Harvest files, find the entities in them, and query them by significance.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for usage and examples.')
    .addHelpText('after', '\nExit status: 0 all done, 1 some file or source failed, 2 bad usage or invalid input.');

  const command = (name: string, description: string): Command => leaf(program, name, description);

  function sourceCommand(name: string, description: string): Command {
    return command(name, description)
      .argument('[path]', 'a file, a folder, or the URL of a feed or page, to read with no definition')
      .option('--source <file>', 'a source definition')
      .addOption(new Option('--engine <name>', 'which engine finds the names in prose').choices(PROSE_ENGINES))
      .option('--print-source', 'only show the definition, to edit and use with --source')
      .option('--community <id or name>', 'whose documents they are (default: the system community)')
      .option('--json', 'print the result as JSON');
  }

  sourceCommand('harvest', 'Save a source, and harvest what is new or changed')
    .option('--retry', 'also read the files that failed before')
    .option('--force', 'read every file again, as after a change to the definition')
    .action(async (path, options) => (await import('../commands/harvest.js')).harvest(path, options));

  program
    .command('harvest-unit <json>', { hidden: true })
    .description('Used by `harvest`, to read a file in a process of its own')
    .option('--data <folder>')
    .option('--stack <name>')
    .action(async (json, options) => (await import('../commands/harvest-unit.js')).harvestUnit(json, options));

  sourceCommand('test', 'Show the documents that a harvest would make, storing nothing')
    .option('--limit <n>', 'how many documents', wholeNumber(1, 10_000), 10)
    .option('--trace', 'show what each element did to each document')
    .action(async (path, options) => (await import('../commands/test.js')).test(path, options));

  command('query', 'Find documents, ranked, with their most significant entities')
    .argument('[text...]', 'words to find; may use AND, OR, NOT, "phrases" and prefix*')
    .option('--text', 'take the words as typed or pasted text: find their other forms, and never refuse the syntax')
    .option('--similar <id>', 'documents that are like the one with this id')
    .option('--file <file>', 'a query as JSON, to which the other options add; - for standard input')
    .option('--entity <name/type>', 'only documents with this entity; may be repeated', collect)
    .option('--from <date>', 'published at or after this, such as 2024-01-31 or now-7d')
    .option('--to <date>', 'published up to this; a date alone means before that day')
    .option('--limit <n>', 'how many documents (default: 10, or 100 with --json)', wholeNumber(0, Infinity))
    .option('--skip <n>', 'how many to pass over first', wholeNumber(0, Infinity))
    .option('--sort <order>', 'date, title or a column, with - in front to reverse it')
    .option(
      '--facet <name>',
      'count by source, fileType, language, sender, tag, entityType or a column; may be repeated',
      collect,
    )
    .option('--table', 'show or export the matches as rows, under their own columns')
    .option('--column <name>', 'as --table, with only this column; may be repeated', collect)
    .option('--explain', 'say why each document ranks where it does')
    .option('--evidence', 'quote the passage that makes each entity significant')
    .addOption(
      new Option('--export <format>', 'print all the matches, or their associations').choices([
        'csv',
        'jsonl',
        'geojson',
        'graphml',
      ]),
    )
    .option('--marks', 'with --export csv or jsonl: add the stars, tags and notes')
    .option('--community <id or name>', 'where to look (default: the system community)')
    .option('--json', 'print the reply of the query route')
    .action(async (text, options) => (await import('../commands/query.js')).query(text.join(' '), options));

  command('fields', 'List the columns that can be searched, sorted and counted, with their types')
    .argument('[text...]', 'only the columns of the documents that this text finds')
    .option('--source <key>', 'only the columns of this source; may be repeated', collect)
    .option('--community <id or name>', 'where to look (default: the system community)')
    .option('--json', 'print the reply of the fields route')
    .action(async (text, options) => (await import('../commands/fields.js')).fields(text.join(' '), options));

  command('show', 'Print a document, with its thread, its attachments and the files around it')
    .argument('<id>', 'its id, which `query` prints')
    .option('--original', 'write the file that it came from to standard output instead')
    .option('--json', 'print the document and what is related to it as JSON')
    .action(async (id, options) => (await import('../commands/show.js')).show(id, options));

  command('serve', 'Answer the HTTP API, and harvest the sources that fall due')
    .option('--port <n>', 'the port; 0 picks a free one', wholeNumber(0, 65_535), 8080)
    .option('--host <address>', 'the address to bind', '127.0.0.1')
    .addHelpText('after', "\nWINDROW_ADMIN_KEY sets the admin's API key. Without it, the first run makes one.")
    .action(async (options) => (await import('../commands/serve.js')).serve(options));

  addNetworkCommands(program);
  addEntityCommands(program.command('entity').description('Look up, merge and rename entities'));
  addAnalysisCommands(program);
  addMarkCommands(program.command('mark').description('Star, tag and write notes on documents'));
  addListCommands(program.command('list').description('Look up many names or queries at once, and watch for them'));
  addAlertCommands(program.command('alert').description('Hear of new matches'));
  addJobCommands(program.command('job').description('Manage and run jobs'));
  addBucketCommands(program.command('bucket').description('Manage and run Aleph2 buckets'));
  addSourceCommands(program.command('source').description('Manage saved sources'));
  addDocumentCommands(program.command('document').description('Put, get and delete documents under ids of your own'));
  addUserCommands(program.command('user').description('Manage people'));
  addCommunityCommands(program.command('community').description('Manage communities'));
  addAdminCommands(program.command('admin').description('Look after an installation'));
  addExamples(program);
  return program;
}
