import { sourceTable } from '../../access/sources.js';
import { InvalidInput, NOT_SUPPORTED, NotFound } from '../../model/errors.js';
import { documentId, isId } from '../../model/ids.js';
import { renderDocument } from '../../query/render.js';
import { type Call, option, route } from '../route.js';

export const documentRoute = route({
  methods: ['GET'],
  paths: [
    '/knowledge/document/get/:id',
    '/knowledge/document/get/:sourceKey/:url{.+}',
    '/knowledge/doc/:id/:communities',
    '/knowledge/feed/:id/:communities',
  ],
  action: 'Doc Info',
  summary: 'One document, by its id or by its source and URL',
  query: { returnFullText: option, returnRawData: option },
  async handle(call) {
    const { backends, caller, query } = call;
    const fullText = query.returnFullText;
    if (!fullText && query.returnRawData) {
      throw new InvalidInput(`returnRawData ${NOT_SUPPORTED}`);
    }
    const id = await idOf(call);
    const document = isId(id) ? (await backends.documents.get([id])).get(id)?.document : undefined;
    if (!document || !caller.is('member', document.communityId)) throw new NotFound('Document not found');
    const counts = await backends.index.countEntities({
      communityIds: [document.communityId],
      indexes: document.entities?.map(({ index }) => index) ?? [],
    });
    return { message: 'Document found', data: renderDocument(document, { fullText, counts }) };
  },
});

async function idOf({ backends, segment }: Call): Promise<string> {
  if (segment('id')) return segment('id');
  const [sourceKey, url] = [segment('sourceKey'), segment('url')];
  const source = sourceKey.length <= 200 ? await sourceTable(backends).get(sourceKey) : undefined;
  return source ? documentId(source.communityId, sourceKey, url) : '';
}
