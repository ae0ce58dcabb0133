// The examples of Infinit.e's manual, in the same shapes, with other data.
import { expect, test } from 'vitest';
import { mail } from '../support/containers.js';
import { harvestBench, sourceOf, tryOut } from '../support/harvest.js';
import { site } from '../support/site.js';

const indexes = ({ entities }) => entities.map(({ index }) => index);

async function fromFile(name, content, file, ...elements) {
  const bench = await harvestBench();
  bench.write(name, content);
  return (await tryOut(bench.source(file, ...elements))).documents;
}

test('text: a log line is spaced by regex, decoded by a global function, and titled from later metadata', async () => {
  const spacer = (fieldName) => ({ fieldName, script: ',', scriptlang: 'regex', flags: 'md', replacement: ' , ' });
  const [document] = await fromFile(
    'pumps.csv',
    'P7,2023-08-09T06:15:00,overheat\n',
    {},
    {
      globals: {
        scripts: ["function decode(x) { var r = x.split(','); return { pump: r[0], date: r[1], fault: r[2] }; }"],
      },
    },
    { harvest: { searchCycle_secs: 3600 } },
    { text: [spacer('fullText'), spacer('description')] },
    {
      docMetadata: {
        title: '$metadata.info.fault [$metadata.info.pump]',
        publishedDate: '$SCRIPT( return _doc.metadata.info[0].date; )',
      },
    },
    { contentMetadata: [{ fieldName: 'info', script: 'var info = decode(text); info;', scriptlang: 'javascript' }] },
  );
  const spaced = 'P7 , 2023-08-09T06:15:00 , overheat';
  expect(document).toMatchObject({
    title: ' overheat [P7 ]',
    fullText: spaced,
    description: spaced,
    publishedDate: Date.UTC(2023, 7, 9, 6, 15),
  });
});

test('links: an XML list becomes JSON documents by way of an XPath', async () => {
  const { origin } = await site({
    '/stock.xml?all':
      '<?xml version="1.0"?><stock><part><name>Cleat</name><price>$4.50</price></part><part><name>Oar</name></part></stock>',
  });
  const script = `function toDocs(rows) { var docs = []; for (var at in rows) { delete rows[at].content;
    docs.push({ url: _doc.url.replace(/[?].*/, '') + '#' + at, fullText: rows[at], title: 'TBD' }); } return docs; }
    var docs = toDocs(_doc.metadata['rows']); docs;`;
  const extraMeta = [
    { context: 'First', fieldName: 'rows', flags: 'o', script: '//stock/part[*]', scriptlang: 'xpath' },
  ];
  const { documents, warnings } = await tryOut(
    sourceOf(
      { feed: { extraUrls: [{ url: `${origin}/stock.xml?all` }], updateCycle_secs: 86400 } },
      { links: { extraMeta, script, scriptflags: 'd' } },
      {
        contentMetadata: [
          { fieldName: 'json', script: "var json = eval('('+text+')'); json;", scriptlang: 'javascript' },
        ],
      },
    ),
  );
  expect(warnings).toEqual([]);
  expect(documents.map(({ url, metadata }) => [url, metadata])).toEqual([
    [`${origin}/stock.xml#0`, { json: [{ name: 'Cleat', price: '$4.50' }] }],
    [`${origin}/stock.xml#1`, { json: [{ name: 'Oar' }] }],
  ]);
});

test('contentMetadata: three regexes fill one field, from which an entity is made', async () => {
  const regexes = [
    'blamed the (.*?)(?: \\([^)]*\\))? (for|over) it',
    'suspected (.*?) too',
    '\\. ([^.]*?) admitted fault\\.$',
  ];
  const documents = await fromFile(
    'spills.xml',
    '<all><Spill><Summary>They blamed the Dock Board (DB) for it. Tern Line admitted fault.</Summary></Spill><Spill><Summary>Calm</Summary></Spill></all>',
    { XmlRootLevelValues: ['Spill'] },
    { globals: { scripts: ['function isNamed() { return _doc.metadata.organization != null; }'] } },
    { docMetadata: { fullText: '$metadata.summary' } },
    { contentMetadata: regexes.map((script) => ({ fieldName: 'organization', script, scriptlang: 'regex' })) },
    {
      entities: [
        {
          creationCriteriaScript: '$FUNC( isNamed(); )',
          dimension: 'Who',
          disambiguated_name: '$metadata.organization',
          type: 'Organization',
        },
      ],
    },
  );
  expect(documents.map(({ metadata, entities }) => [metadata.organization, entities?.[0].index])).toEqual([
    [['Dock Board', 'Tern Line'], 'dock board/organization'],
    [undefined, undefined],
  ]);
});

test('contentMetadata: XPath reaches the HTML inside CDATA', async () => {
  const html =
    '<table><tr><td>id: </td><td>0041</td></tr><tr><td>event: </td><td>SQUALL</td></tr></table><iframe src="http://example.com/41" />';
  const xpath = (fieldName, script) => ({
    fieldName,
    script,
    scriptlang: 'xpath',
    flags: 'o',
    index: false,
    store: true,
  });
  const [document] = await fromFile(
    'storms.xml',
    `<kml><Placemark><description><![CDATA[${html}]]></description><Point><coordinates>-3.1,55.9,0 </coordinates></Point></Placemark></kml>`,
    { XmlRootLevelValues: ['Placemark'] },
    { contentMetadata: [xpath('url', '//iframe'), xpath('info', '//table/*')] },
    { docMetadata: { geotag: { lat: '$SCRIPT( return _metadata.point[0].coordinates.split(",")[1] )', lon: '-3.1' } } },
    {
      entities: [
        {
          disambiguated_name: '$SCRIPT( return _doc.metadata.info[0].tbody.tr[1].td[1];)',
          type: 'Weather',
          useDocGeo: true,
        },
      ],
    },
  );
  expect(document).toMatchObject({
    metadata: { url: [{ src: 'http://example.com/41' }] },
    entities: [{ index: 'squall/weather', geotag: { lat: 55.9 } }],
  });
});

test("contentMetadata: a script copies a mail's own metadata", async () => {
  const script = 'var x=_metadata._FILE_METADATA_[0].metadata;x;';
  const [{ metadata }] = await fromFile(
    '1.',
    mail('Fog', 'Stay in'),
    {},
    { contentMetadata: [{ fieldName: 'email_meta', script, scriptlang: 'javascript', flags: 'm' }] },
  );
  expect(metadata.email_meta).toMatchObject([
    {
      'Content-Type': ['message/rfc822'],
      subject: ['Fog'],
      'Creation-Date': ['2001-07-09T18:33:32Z'],
      'Message-To': ['pilot@example.com', 'tug@example.org'],
    },
  ]);
});

const POST = {
  link: 'x',
  body: 'Fog on the firth',
  postedTime: '2023-04-05T06:07:08.000Z',
  actor: { name: 'gull', place: 'Albany, NY' },
  tags: [{ text: 'fog' }],
};

test('globals and entities: a post gets its fields, a place by name, and a link to each tag', async () => {
  const part = (at) => `$SCRIPT( return addressPart(_doc.metadata.json[0].actor.place, ${at}) )`;
  const [document] = await fromFile(
    'posts.json',
    [POST],
    {},
    {
      globals: {
        scripts: ["function addressPart(s, n) { var p = s.split(/ *, */)[n]; return p == 'NY' ? 'New York' : p; }"],
      },
    },
    {
      docMetadata: {
        title: '$metadata.json.body',
        publishedDate: "$SCRIPT(return _doc.metadata.json[0].postedTime.replace(/.[0-9]{3}Z/,'Z');)",
        geotag: {
          lat: "$SCRIPT( try {return _doc.metadata.json[0].geo.coordinates[0];} catch (err) {return '';})",
          lon: '',
        },
      },
    },
    {
      entities: [
        { disambiguated_name: '$metadata.json.actor.name', type: 'Handle', dimension: 'Who' },
        {
          disambiguated_name: part(0),
          type: 'City',
          geotag: { city: part(0), stateProvince: part(1), countryCode: 'US' },
        },
        { iterateOver: 'json.tags', disambiguated_name: '$text', type: 'Hashtag' },
      ],
    },
    {
      associations: [
        {
          iterateOver: 'json.tags',
          entity1_index: 'gull/handle',
          entity2_index: "$SCRIPT( return _iterator.text + '/hashtag'; )",
          verb_category: 'posts_about',
        },
      ],
    },
  );
  expect(indexes(document)).toEqual(['gull/handle', 'albany/city', 'fog/hashtag']);
  expect(document).toMatchObject({
    title: POST.body,
    publishedDate: Date.parse(POST.postedTime),
    associations: [{ assoc_type: 'Event' }],
  });
  expect([document.docGeo, Math.round(document.entities[1].geotag.lat)]).toEqual([undefined, 43]);
});

test('entities: nested specs take their frequency from a function, and 0 leaves one out', async () => {
  const [document] = await fromFile(
    'wrecks.xml',
    '<Wreck><CrewList><Crew><Role>Deck</Role><Lost>1</Lost><Hurt>4</Hurt><Held>0</Held></Crew></CrewList></Wreck>',
    { XmlIgnoreValues: ['CrewList'] },
    { globals: { scripts: ['function count() { return parseInt(_iterator.lost) + parseInt(_iterator.hurt); }'] } },
    {
      entities: [
        {
          iterateOver: 'crew',
          entities: [
            { disambiguated_name: '$role', type: 'Victim', frequency: '$FUNC( count(); )' },
            { disambiguated_name: '$role', type: 'Held', frequency: '$held' },
          ],
        },
      ],
    },
  );
  expect(document.entities).toMatchObject([{ index: 'deck/victim', frequency: 5 }]);
});

test('storageSettings: a post with no link is rejected, and an update keeps the old metadata', async () => {
  const bench = await harvestBench();
  const source = bench.source(
    { XmlPrimaryKey: 'actor.name' },
    {
      storageSettings: {
        rejectDocCriteria: "$SCRIPT( if (null == _doc.metadata.json[0].link) return 'reject'; )",
        onUpdateScript: 'var old = _old_doc.metadata; old;',
      },
    },
  );
  bench.write('posts.json', [POST, { body: 'no link' }]);
  expect(await bench.harvest(source)).toMatchObject({ added: 1, rejected: 1 });
  bench.write('posts.json', [{ ...POST, body: 'Clear now' }]);
  await bench.harvest(source);
  expect(await bench.documents()).toMatchObject([
    { metadata: { json: [{ body: 'Clear now' }], _PERSISTENT_: [{ json: [{ body: POST.body }] }] } },
  ]);
});
