import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../shared/model/limits.js';
import { Draft } from '../../shared/pipeline/draft.js';
import { toProgram } from '../../shared/pipeline/script/rewrite.js';
import { compileTemplate } from '../../shared/pipeline/values/template.js';
import { makeDocument } from '../support/backends.js';
import { enrich, pipelineOf } from '../support/pipeline.js';

const METADATA = { json: [{ a: 'x', list: [['first'], 'second'], 'odd-key': 'y', inner: { b: '$title' } }] };
const GLOBALS = {
  globals: {
    scripts: ['var calls = 0; function seen() { return shared; }', 'function shout() { return text + "!"; }'],
  },
};
const evaluate = async (description) =>
  (await enrich(METADATA, [GLOBALS, { docMetadata: { description } }], { fullText: 'hi' })).description;

test.each([
  ['$metadata.json.a and $title.', 'x and Untitled.'],
  ['${metadata.json.odd-key}z', 'yz'],
  ['$metadata.json.list', 'first'],
  ['${$}5, $ and ${', '$5, $ and ${'],
  ['$metadata.json.inner.b', '$title'],
  ['$publishedDate', '2024-01-01T00:00:00Z'],
  ['a $metadata.json.absent', undefined],
  ['$metadata.json.inner', undefined],
  ['$metadata.constructor.name', undefined],
  [' $script( return _metadata.json[0].a + (1) // why )', 'x1'],
  ['$SCRIPT( return 2.50; )', '2.5'],
  ['$SCRIPT( return false; )', 'false'],
  ['$SCRIPT( "no return"; )', undefined],
  ['$SCRIPT( return {a: 1}; )', undefined],
  ['$SCRIPT( return _doc.publishedDate + ("displayUrl" in _doc); )', '2024-01-01T00:00:00Zfalse'],
  ['$SCRIPT( return "a\\0b\\ud800"; )', 'a\0b\ud800'],
  ['$SCRIPT( return eval("_d" + "oc").mediaType; )', 'Report'],
  ['$SCRIPT( return [_iterator, _value, _index, _old_doc].every(function (v) { return v === null; }); )', 'true'],
  ['$FUNC( shout(); )', 'hi!'],
  ['$FUNC(shout)', 'hi!'],
  ['$FUNC( var shared = "global"; seen() )', 'global'],
  ['$FUNC( var [, { a: shared = "unpacked" }] = [0, {}]; seen() )', 'unpacked'],
  ['$FUNC( var shared; seen()(); function shared() { return "hoisted"; } )', 'hoisted'],
  ['$FUNC( if (calls) "yes"; else "no"; )', 'no'],
  ['$FUNC( if (!calls) return "early"; "late" )', 'early'],
])('%s gives %j', async (expression, expected) => expect(await evaluate(expression)).toBe(expected));

test('a template with its dollars escaped is literal, whatever else it holds', () => {
  const draft = new Draft({ document: makeDocument() });
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'${}a. '), minLength: 1 }), (text) => {
    expect(
      compileTemplate(
        text.replaceAll('$', () => '${$}'),
        'title',
      )(draft),
    ).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a template that outgrows a record leaves the field as it was', async () => {
  const doublings = Array.from({ length: 30 }, () => ({ docMetadata: { title: '$title$title' } }));
  const { title, log } = await enrich({}, doublings);
  expect([title.length, log[0]]).toEqual([LIMITS.recordChars, expect.stringContaining('title: is longer than')]);
});

test('rewritten code gives what its last expression gives', () => {
  const statement = fc.constantFrom(
    'n += 1',
    'var m = n * 2; m',
    'if (n > 1) "big"; else "small"',
    'for (var i = 0; i < 3; i++) n += i',
    'try { null.x } catch (e) { e.name }',
    'function f() { n = 7; return 9 } f()',
    'do n++; while (n < 3)',
    '"a;" // note',
  );
  const property = fc.property(
    fc.array(statement, { minLength: 1, maxLength: 5 }),
    fc.constantFrom('\n', '\n;'),
    (statements, gap) => {
      const code = statements.join(gap);
      expect(runInNewContext(toProgram({ form: 'expression', code }), { n: 1 })()).toBe(
        runInNewContext(code, { n: 1 }),
      );
    },
  );
  fc.assert(property, { seed: 1 });
});

describe('what scripts see', () => {
  test('earlier changes to the document, but their own changes do not reach it', async () => {
    const { title, description, metadata } = await enrich({ a: ['1'] }, [
      {
        docMetadata: {
          title: '$SCRIPT( _doc.metadata.a[0] = "2"; return "new"; )',
          description: '$FUNC( _doc.title )',
        },
      },
    ]);
    expect({ title, description, metadata }).toEqual({ title: 'new', description: 'new', metadata: { a: ['1'] } });
  });

  test('global state from earlier documents, and nothing else of them', async () => {
    const title = '$SCRIPT( var was = _doc.description; _doc.description = "x"; return ++count + " " + was; )';
    const { pipeline } = await pipelineOf([{ docMetadata: { title } }, { globals: { scripts: 'var count = 0' } }]);
    const outcomes = await pipeline.run([
      { document: makeDocument({ description: 'a' }) },
      { document: makeDocument() },
    ]);
    expect(outcomes.map(({ document }) => document.title)).toEqual(['1 a', '2 undefined']);
  });
});

test('every fault in a definition is named at once, with its place', async () => {
  const compiling = pipelineOf([
    { globals: { scripts: ['function ('] } },
    { entities: [{ type: 'T' }, { disambiguated_name: '$SCRIPT( }); (function () { )' }] },
  ]);
  const { message } = await compiling.catch((error) => error);
  expect(message.split('\n').map((line) => line.split(':')[0])).toEqual([
    'processingPipeline[2].entities[0].disambiguated_name',
    'processingPipeline[1].globals.scripts[0]',
    'processingPipeline[2].entities[1].disambiguated_name',
  ]);
});

test.each(["'quoted", '!loud', 'a\0b', 'half \ud83d', '\ufeffé🚢', 'long '.repeat(300)])(
  'odd text %# goes through a script unchanged',
  async (text) => {
    const { title } = await enrich({ said: [text] }, [
      { docMetadata: { title: '$SCRIPT( return _metadata.said[0]; )' } },
    ]);
    expect(title).toBe(text);
  },
);
