import { expect, test } from 'vitest';
import { decodeEntry, encodeEntry } from '../../shared/backends/entry-codec.js';

// As users have it stored. Never edit it: a later format must still read this.
const FORMAT_1 =
  '[1,["i",2,[3,4],[1,1],["i","c","k","u","file:/f","S","M","t","d","text",5,6,7,{"m":["1"]},' +
  '[["a/t","A","a","T","Who",8,0.5,-1,{"lat":1,"lon":2},"city",["l"]]],' +
  '[["Fact","x","a/t","v","vc","y","b/t","g/t",{"lat":1,"lon":2},"from","to"]],["tag"],{"lat":1,"lon":2},"shown"],"file:/g"]]';

test('every field of format 1 keeps its place', () => {
  const point = { lat: 1, lon: 2 };
  const entities = [
    {
      index: 'a/t',
      disambiguated_name: 'A',
      actual_name: 'a',
      type: 'T',
      dimension: 'Who',
      frequency: 8,
      relevance: 0.5,
      sentiment: -1,
      geotag: point,
      ontology_type: 'city',
      linkdata: ['l'],
    },
  ];
  const associations = [
    {
      assoc_type: 'Fact',
      entity1: 'x',
      entity1_index: 'a/t',
      verb: 'v',
      verb_category: 'vc',
      entity2: 'y',
      entity2_index: 'b/t',
      geo_index: 'g/t',
      geotag: point,
      time_start: 'from',
      time_end: 'to',
    },
  ];
  const document = {
    _id: 'i',
    communityId: 'c',
    sourceKey: 'k',
    url: 'u',
    sourceUrl: 'file:/f',
    source: 'S',
    mediaType: 'M',
    title: 't',
    description: 'd',
    fullText: 'text',
    created: 5,
    modified: 6,
    publishedDate: 7,
    metadata: { m: ['1'] },
    entities,
    associations,
    tags: ['tag'],
    docGeo: point,
    displayUrl: 'shown',
  };
  const entry = { id: 'i', revision: 2, origin: [3, 4], addedBy: [1, 1], document, deletedBy: 'file:/g' };
  expect(decodeEntry(FORMAT_1)).toEqual(entry);
  expect(encodeEntry(entry)).toBe(FORMAT_1);
});

test('a later format is refused', () => {
  expect(() => decodeEntry('[99,[]]')).toThrow('format 99');
});
