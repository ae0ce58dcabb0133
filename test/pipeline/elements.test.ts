import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../shared/model/limits.js';
import { makeDocument } from '../support/backends.js';
import { enrich, pipelineOf } from '../support/pipeline.js';

const indexes = ({ entities = [] }) => entities.map(({ index }) => index);
const numbers = (length) => Array.from({ length }, (_, n) => String(n));

describe('docMetadata', () => {
  test('adds and removes tags beside those of the source', async () => {
    const elements = [{ docMetadata: { tags: ['$metadata.t, -b, null,', '"x, y"'] } }];
    const source = { tags: ['a', 'b'] };
    expect((await enrich({ t: ['c'] }, elements, { source })).tags).toEqual(['a', 'c', 'x, y']);
    const off = [...elements, { criteria: 'false', docMetadata: { appendTagsToDocs: false } }];
    expect((await enrich({ t: ['c'] }, off, { source })).tags).toEqual(['c', 'x, y']);
  });

  test('tries a null field again after the last element, unless it was set meanwhile', async () => {
    const document = await enrich({}, [
      { docMetadata: { title: '$entities.type', description: '$entities.type', displayUrl: '$nothing' } },
      { entities: [{ disambiguated_name: 'x', type: 'Late' }], docMetadata: { description: 'set' } },
    ]);
    expect(document).toMatchObject({
      title: 'Late',
      description: 'set',
      log: ['[1].docMetadata.displayUrl: has no value'],
    });
  });

  test('keeps the date when the new one is unreadable', async () => {
    const { publishedDate, log } = await enrich({}, [{ docMetadata: { publishedDate: '31/31/2020' } }]);
    expect([publishedDate, log]).toEqual([Date.UTC(2024, 0, 1), ['[1].docMetadata.publishedDate: is not a date']]);
  });

  test.each([
    [
      { lat: '0', lon: -3.5 },
      { lat: 0, lon: -3.5 },
    ],
    [{ lat: '0', lon: '0' }, undefined],
    [{ lat: '', lon: '1' }, undefined],
    [
      { lat: '91', lon: '1', alternatives: [{ city: 'Nowhereville' }, { lat: '1', lon: '2' }] },
      { lat: 1, lon: 2 },
    ],
  ])('docGeo %j is %j', async (docGeo, expected) => {
    expect((await enrich({}, [{ docMetadata: { docGeo } }])).docGeo).toEqual(expected);
  });
});

describe('entities', () => {
  test('have defaults, and an index without case or accents', async () => {
    const specs = [
      { disambiguated_name: 'Zoë' },
      { disambiguated_name: 'Bo', type: 'PERSON', frequency: '2.9', sentiment: -0.5, linkdata: 'a, b c' },
    ];
    expect((await enrich({}, [{ entities: specs }])).entities).toMatchObject([
      {
        index: 'zoe/keyword',
        disambiguated_name: 'Zoë',
        actual_name: 'Zoë',
        type: 'Keyword',
        dimension: 'What',
        frequency: 1,
        relevance: 0,
      },
      { index: 'bo/person', dimension: 'Who', frequency: 2, sentiment: -0.5, linkdata: ['a', 'b', 'c'] },
    ]);
  });

  test('of rows that repeat a name each follow their own row, and each row logs what it skips', async () => {
    const named = { iterateOver: 'name', disambiguated_name: '$value' };
    const { pipeline, log } = await pipelineOf([
      {
        entities: [
          { ...named, type: 'Ship' },
          { ...named, type: '$metadata.kind' },
          { ...named, type: 'Place', useDocGeo: true },
          { ...named, type: 'Count', frequency: '$value' },
        ],
      },
    ]);
    const row = (kind, lat) => ({
      document: makeDocument({ metadata: { name: ['Fram'], kind: [kind] }, docGeo: { lat, lon: 5 } }),
    });
    const outcomes = await pipeline.run([row('Museum', 60), row('Strait', 79)]);
    expect(outcomes.map(({ document }) => document.entities.map(({ index, geotag }) => geotag?.lat ?? index))).toEqual([
      ['fram/ship', 'fram/museum', 60],
      ['fram/ship', 'fram/strait', 79],
    ]);
    expect(log.filter((message) => message.includes('so the entity is skipped'))).toHaveLength(2);
  });

  test.each([
    [{ disambiguated_name: ' ' }, 0],
    [{ dimension: 'Why' }, 0],
    [{ dimension: 'where' }, 1],
    [{ frequency: '0' }, 0],
    [{ frequency: '1e300' }, 0],
    [{ relevance: 'high' }, 0],
    [{ sentiment: 'glad' }, 0],
    [{ sentiment: '$none' }, 1],
    [{ type: '$none' }, 0],
    [{ type: '$none', frequency: '$none', creationCriteriaScript: '$SCRIPT( return true; )' }, 1],
    [{ creationCriteriaScript: '$FUNC( "why not" )' }, 0],
    [{ creationCriteriaScript: '$SCRIPT( throw 1; )' }, 0],
    [{ creationCriteriaScript: 'false' }, 1],
    [{ disambiguated_name: 'x'.repeat(LIMITS.entityNameChars + 1) }, 0],
  ])('spec %# is made or skipped', async (spec, count) => {
    expect(indexes(await enrich({}, [{ entities: [{ disambiguated_name: 'x', ...spec }] }]))).toHaveLength(count);
  });

  test('take a position from a geotag or the document', async () => {
    const specs = [
      { disambiguated_name: 'a', useDocGeo: true },
      { disambiguated_name: 'b', useDocGeo: true, geotag: { lat: '3', lon: '4' }, ontology_type: 'City' },
      { disambiguated_name: 'c', ontology_type: 'city' },
    ];
    const { entities } = await enrich({}, [{ entities: specs }], { docGeo: { lat: 1, lon: 2 } });
    expect(entities.map(({ geotag, ontology_type }) => [geotag?.lat, ontology_type])).toEqual([
      [1, 'point'],
      [3, 'city'],
      [undefined, undefined],
    ]);
  });

  test('the first of an index wins whole', async () => {
    const element = (frequency) => ({ entities: [{ disambiguated_name: 'x', frequency }] });
    expect((await enrich({}, [element(2), element(5)])).entities).toMatchObject([{ frequency: 2 }]);
  });

  const TREE = {
    top: ['T'],
    a: [{ b: [{ c: 'one' }, [{ c: ['two', 'three'] }]] }, { b: { c: 'four' } }, { b: 'plain' }],
  };
  test.each([
    [{ iterateOver: 'a.b.c', disambiguated_name: '$' }, 'one two three four'],
    [{ iterateOver: 'metadata.a.b', disambiguated_name: '$c$metadata.top' }, 'oneT twoT fourT'],
    [
      { iterateOver: 'a.b.c', disambiguated_name: '$SCRIPT( return _value + (_index + 1); )' },
      'one1 two1 three2 four2',
    ],
    [
      { iterateOver: 'a', entities: [{ iterateOver: 'b.c', disambiguated_name: '<$value>' }] },
      '<one> <two> <three> <four>',
    ],
    [
      { iterateOver: 'a.b.c', disambiguated_name: '', creationCriteriaScript: '$FUNC( _value.length > 4 )' },
      'three plain',
    ],
    [{ iterateOver: 'a.absent', disambiguated_name: 'x' }, ''],
  ])('iterate with %j', async (spec, names) => {
    const { entities = [] } = await enrich(TREE, [{ entities: [spec] }]);
    expect(entities.map(({ disambiguated_name }) => disambiguated_name).join(' ')).toBe(names);
  });

  test('stop at the limit, and say so', async () => {
    const { entities, log } = await enrich({ n: numbers(LIMITS.entitiesPerDocument + 1) }, [
      { entities: [{ iterateOver: 'n', disambiguated_name: '$' }] },
    ]);
    expect([entities.length, log]).toEqual([LIMITS.entitiesPerDocument, [expect.stringContaining('limit of 4000')]]);
  });
});

describe('associations', () => {
  const CAST = {
    entities: [
      { iterateOver: 'people', disambiguated_name: '$', type: 'Person' },
      { iterateOver: 'ships', disambiguated_name: '$', type: 'Ship' },
      { disambiguated_name: 'Oslo', type: 'City', geotag: { lat: '60', lon: '11' } },
      { disambiguated_name: 'May 1, 2020', type: 'Date' },
    ],
  };
  const linked = (specs, ...later) =>
    enrich({ people: ['Ada', 'Bo'], ships: ['Eir', 'Fram', 'Gjøa'] }, [CAST, { associations: specs }, ...later]);
  const ADA = { entity1_index: 'Ada/Person', verb_category: 'Sails' };

  test.each([
    [
      { entity2_index: 'eir/ship' },
      { assoc_type: 'Event', entity1: 'ada', entity1_index: 'ada/person', verb: 'sails', verb_category: 'sails' },
    ],
    [
      { entity2: 'FRAM', verb: 'Took' },
      { assoc_type: 'Event', entity2: 'FRAM', entity2_index: 'fram/ship', verb: 'Took' },
    ],
    [{ entity2: 'Fram', verb_category: 'career' }, { assoc_type: 'Fact' }],
    [
      { entity2: 'a raft', assoc_type: 'event' },
      { assoc_type: 'Summary', entity2: 'a raft', entity2_index: undefined },
    ],
    [
      { entity2: 'Fram', assoc_type: 'Summary' },
      { assoc_type: 'Summary', entity2_index: undefined },
    ],
    [{ geo_index: 'oslo/city' }, { assoc_type: 'Event', geotag: { lat: 60, lon: 11 } }],
    [{ entity1_index: 'oslo/city' }, { assoc_type: 'Summary', geo_index: 'oslo/city', geotag: { lat: 60, lon: 11 } }],
    [
      { entity1_index: 'oslo/city', geotag: { lat: '1', lon: '2' } },
      { geo_index: undefined, geotag: { lat: 1, lon: 2 } },
    ],
    [
      { time_start: '5/1/2020 10:00', time_end: 'later' },
      { time_start: '2020-05-01T10:00:00', time_end: undefined },
    ],
    [{ entity2_index: 'nobody/ship', creationCriteriaScript: '$FUNC(true)' }, { assoc_type: 'Summary' }],
  ])('%j', async (spec, expected) => {
    expect((await linked([{ ...ADA, ...spec }])).associations).toMatchObject([expected]);
  });

  test.each([{ entity2_index: 'nobody/ship' }, { verb: '$none' }, { entity1_index: null, entity1: 'nobody' }])(
    '%j is skipped, and logged',
    async (spec) => {
      const { associations, log } = await linked([{ ...ADA, ...spec }]);
      expect([associations, log.at(-1)]).toEqual([undefined, expect.stringContaining('is skipped')]);
    },
  );

  test.each([
    [{ iterateOver: 'entity1/entity2', entity2: 'ship' }, 'ada>eir ada>fram ada>gjøa bo>eir bo>fram bo>gjøa'],
    [{ iterateOver: 'entity1/entity2/geo_index', entity2: 'Person', geo_index: 'City' }, 'ada>ada ada>bo bo>ada bo>bo'],
    [{ iterateOver: 'entity2,entity1', entity2: 'Ship' }, 'ada>eir bo>fram'],
    [
      { iterateOver: 'entity1/dummy', entity2: '$SCRIPT( return _iterator.entity1_index + _index; )' },
      'ada>ada/person0 bo>bo/person1',
    ],
    [{ iterateOver: 'entity1/entity2', entity2: 'Absent' }, ''],
    [{ iterateOver: 'ships', entity1: 'Bo', entity2: '$' }, 'Bo>Eir Bo>Fram Bo>Gjøa'],
  ])('iterate with %j', async (spec, pairs) => {
    const { associations = [] } = await linked([{ entity1: 'Person', verb_category: 'v', ...spec }]);
    expect(associations.map(({ entity1, entity2 }) => `${entity1}>${entity2}`).join(' ')).toBe(pairs);
  });

  test("a time slot takes the entity's name", async () => {
    const { associations } = await linked([{ ...ADA, iterateOver: 'time_start,dummy', time_start: 'Date' }]);
    expect(associations).toMatchObject([{ time_start: '2020-05-01T00:00:00' }]);
  });

  test('Delete removes the matching ones at the end of the element', async () => {
    const specs = [{ entity2: 'Eir', assoc_type: 'Delete' }, { entity2: 'Eir' }, { entity2: 'Fram' }];
    expect((await linked(specs.map((spec) => ({ ...ADA, ...spec })))).associations).toMatchObject([
      { entity2: 'Fram' },
    ]);
  });

  test('deleting an entity takes its associations, or just their place', async () => {
    const specs = [{ entity2: 'Oslo' }, { geo_index: 'oslo/city' }, { entity2: 'Eir', geo_index: 'oslo/city' }];
    const deletion = { entities: [{ disambiguated_name: 'Oslo', type: 'City', dimension: 'delete' }] };
    const document = await linked(
      specs.map((spec) => ({ ...ADA, ...spec })),
      deletion,
    );
    expect(indexes(document)).not.toContain('oslo/city');
    expect(document.associations.map(({ entity2, geo_index, geotag }) => [entity2, geo_index, geotag])).toEqual([
      ['Eir', undefined, undefined],
    ]);
  });

  test.each([
    ['Event', LIMITS.associationsPerDocument, 'associations past the limit'],
    ['Delete', 0, 'combinations past the limit'],
  ])('a cross product of a billion of type %s stops at the first limit it meets', async (assoc_type, count, cut) => {
    const spec = {
      iterateOver: 'entity1/entity2/geo_index',
      entity1: 'Person',
      entity2: 'Person',
      geo_index: 'Person',
      verb_category: 'v',
      assoc_type,
    };
    const { associations = [], log } = await enrich({ people: numbers(1000) }, [CAST, { associations: [spec] }]);
    expect([associations.length, log]).toEqual([count, [expect.stringContaining(cut)]]);
  });
});

describe('storageSettings', () => {
  test.each([
    ['$SCRIPT( if (_doc.title) return "no"; )', 'rejected'],
    ['_doc.title == "Untitled"', 'rejected'],
    ['return false;', 'kept'],
    ['var n; if (n) return "no"; n = 1;', 'kept'],
    ['missing()', 'kept'],
  ])('rejectDocCriteria %s: %s', async (rejectDocCriteria, kind) => {
    expect((await enrich({}, [{ storageSettings: { rejectDocCriteria } }])).outcome.kind).toBe(kind);
  });

  test.each([
    ['+', {}],
    ['b, none', { b: [{ x: '1', 'b.x': '2', y: [{ z: '3' }] }] }],
    ['-a,b.x', { b: [{ y: [{ z: '3' }] }] }],
    ['-b.y.z,b.x', { a: ['0'] }],
  ])('metadataFieldStorage %s', async (metadataFieldStorage, expected) => {
    const metadata = { a: ['0'], b: [{ x: '1', 'b.x': '2', y: [{ z: '3' }] }] };
    expect((await enrich(metadata, [{ storageSettings: { metadataFieldStorage } }])).metadata).toEqual(expected);
  });

  test('a nested name in a list to keep is refused', async () => {
    await expect(enrich({}, [{ storageSettings: { metadataFieldStorage: 'a.b' } }])).rejects.toThrow(
      'metadataFieldStorage: "a.b"',
    );
  });

  test.each([
    ['var change = {by: _metadata.n[0] - _old_doc.metadata.n[0], none: null}; change;', [{ by: '3' }]],
    ['[1, null, true]', ['1', 'true']],
    ['null', undefined],
    ['missing()', ['earlier']],
  ])('onUpdateScript %s', async (onUpdateScript, expected) => {
    const previous = makeDocument({ metadata: { n: ['2'], _PERSISTENT_: ['earlier'] } });
    const elements = [{ storageSettings: { onUpdateScript } }];
    expect((await enrich({ n: ['5'] }, elements, { previous })).metadata._PERSISTENT_).toEqual(expected);
    expect((await enrich({ n: ['5'] }, elements)).metadata).toEqual({ n: ['5'] });
  });

  test('exitPipeline keeps the document as it is', async () => {
    expect(
      (await enrich({}, [{ storageSettings: { exitPipeline: true } }, { docMetadata: { title: 'x' } }])).title,
    ).toBe('Untitled');
  });
});

test.each([
  ['3', 'big'],
  ['0', 'small'],
])('criteria send %s down the %s branch', async (n, tag) => {
  const { tags } = await enrich({ n: [n] }, [
    { criteria: '$SETPATH(yes, no)$SCRIPT( return Number(_metadata.n[0]); )' },
    { criteria: '$PATH(yes)', docMetadata: { tags: 'big' } },
    { criteria: '$PATH(no)', docMetadata: { tags: 'small' } },
    { criteria: '$PATH(yes)$PATH(no)$SETPATH(both,neither)' },
    { criteria: '$PATH(neither)', docMetadata: { tags: 'never' } },
  ]);
  expect(tags).toEqual([tag]);
});

test('warns of what it accepts and does not act on', async () => {
  const { warnings } = await enrich({}, [{ joins: [], docMetadata: { geotag: { lat: '1' } } }]);
  expect(warnings).toEqual([
    expect.stringContaining('geotag: gives no position'),
    expect.stringContaining('joins: is accepted'),
  ]);
});
