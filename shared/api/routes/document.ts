import { mayRead } from '../../access/permissions.js';
import { sourceTable } from '../../access/sources.js';
import { InvalidInput, NOT_SUPPORTED, NotFound } from '../../model/errors.js';
import { documentId, isId } from '../../model/ids.js';
import { renderDocument } from '../../query/render.js';
import { type Call, isSet, type Route } from '../route.js';

export const documentRoute = {
  methods: ['GET'],
  paths: [
    '/knowledge/document/get/:id',
    '/knowledge/document/get/:sourceKey/:url{.+}',
    '/knowledge/doc/:id/:communities',
    '/knowledge/feed/:id/:communities',
  ],
  action: 'Doc Info',
  async handle(call) {
    const { backends, caller, parameters } = call;
    const fullText = isSet(parameters, 'returnFullText');
    if (!fullText && isSet(parameters, 'returnRawData')) {
      throw new InvalidInput(`returnRawData ${NOT_SUPPORTED}`);
    }
    const id = await idOf(call);
    const document = isId(id) ? (await backends.documents.get([id])).get(id)?.document : undefined;
    if (!document || !mayRead(caller, document.communityId)) throw new NotFound('Document not found');
    const counts = await backends.index.countEntities({
      communityIds: [document.communityId],
      indexes: document.entities?.map(({ index }) => index) ?? [],
    });
    return { message: 'Document found', data: renderDocument(document, { fullText, counts }) };
  },
} satisfies Route;

async function idOf({ backends, path: { id, sourceKey = '', url = '' } }: Call): Promise<string> {
  if (id !== undefined) return id;
  const source = sourceKey.length <= 200 ? await sourceTable(backends).get(sourceKey) : undefined;
  return source ? documentId(source.communityId, sourceKey, url) : '';
}
