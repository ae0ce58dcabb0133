import { expect, test } from 'vitest';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { apiBench, teamOf, uploadSource } from '../support/api.js';
import { storedDocuments } from '../support/backends.js';

const P = '/social/community';

async function team() {
  const bench = await apiBench();
  const [owner, ben] = await Promise.all([bench.register('owner'), bench.register('ben')]);
  const id = await teamOf(owner, 'Team');
  return { ...bench, owner, ben, id, reads: async (call) => (await call(`/knowledge/query/${id}`)).status === 200 };
}

test('a request to join is answered once, by a moderator', async () => {
  const { owner, ben, id, reads } = await team();
  expect([await ben.ok(`${P}/member/join/${id}`), await ben.ok(`${P}/member/join/${id}`)]).toEqual([
    { approved: false },
    { approved: false },
  ]);
  const [request] = await owner.ok(`${P}/requests`);
  expect([request, await ben.ok(`${P}/requests`)]).toEqual([
    { _id: request._id, type: 'join', communityId: id, personId: ben.id },
    [],
  ]);
  await owner.ok(`${P}/requestresponse/${request._id}/true`);
  expect([await reads(ben), (await owner(`${P}/requestresponse/${request._id}/false`)).status]).toEqual([true, 404]);
});

test('an invitation is answered by the invitee, and a disabled member cannot let themselves back in', async () => {
  const { owner, ben, id, reads } = await team();
  await owner.ok(`${P}/update/${id}`, {
    communityAttributes: { registrationRequiresApproval: { type: 'Boolean', value: 'false' } },
  });
  const { requestId } = await owner.ok(`${P}/member/invite/${id}/${ben.email}`);
  expect([await reads(ben), (await owner(`${P}/requestresponse/${requestId}/true`)).status]).toEqual([false, 404]);
  await ben.ok(`${P}/requestresponse/${requestId}/true`);
  expect(await reads(ben)).toBe(true);
  await owner.ok(`${P}/member/update/status/${id}/${ben.id}/disabled`);
  expect([(await ben(`${P}/member/join/${id}`)).status, await reads(ben)]).toEqual([403, false]);
});

test("a user group's members inherit its role, for as long as both memberships are active", async () => {
  const { owner, ben, id, reads } = await team();
  const group = (await owner.ok('/social/group/user/add/Analysts/d/t'))._id;
  await owner.ok(`${P}/member/invite/${group}/${ben.id}?skipinvitation=1`);
  await owner.ok(`${P}/member/invite/${id}/${group}?skipinvitation=1`);
  await owner.ok(`${P}/member/update/type/${id}/${group}/moderator`);
  await ben.ok(`${P}/update/${id}`, { description: 'Mine to change' });
  expect((await owner(`${P}/member/update/type/${id}/${group}/owner`)).status).toBe(400);
  expect((await owner(`/config/source/save/${group}`, uploadSource('s'))).status).toBe(400);
  expect((await ben.ok('/social/group/user/getall')).map(({ name }) => name)).toEqual(['Analysts']);
  await owner.ok(`${P}/member/update/status/${group}/${ben.id}/disabled`);
  expect(await reads(ben)).toBe(false);
});

test('an owner must hand over before leaving or being deleted, and becomes a moderator', async () => {
  const { admin, owner, ben, id } = await team();
  expect([
    (await owner(`${P}/member/leave/${id}`)).status,
    (await admin(`/social/person/delete/${owner.id}`)).status,
  ]).toEqual([409, 409]);
  const invited = await owner(`${P}/member/invite/${id}/${ben.email},nobody@example.com?skipinvitation=true`);
  expect(invited).toMatchObject({
    response: { success: false },
    data: { succeeded: [ben.email], failed: { 'nobody@example.com': expect.any(String) } },
  });
  await owner.ok(`${P}/member/update/type/${id}/${ben.id}/owner`);
  const { members } = await ben.ok(`${P}/get/*team`);
  expect(Object.fromEntries(members.map(({ displayName, userType }) => [displayName, userType]))).toEqual({
    ben: 'owner',
    owner: 'moderator',
  });
  await owner.ok(`/config/source/save/${id}`, uploadSource('theirs'));
  await admin.ok(`/social/person/delete/${owner.id}`);
  expect([
    (await ben.ok('/config/source/get/theirs')).searchCycle_secs,
    (await ben(`${P}/member/leave/${SYSTEM_COMMUNITY}`)).status,
  ]).toEqual([-1, 409]);
});

test('strangers learn nothing of each other through lists', async () => {
  const { owner, ben, id } = await team();
  const seenByBen = async () =>
    (
      await Promise.all(
        ['/social/person/list', `${P}/getall`, `${P}/getsystem`, `${P}/getpublic`].map((path) => ben(path)),
      )
    )
      .map(({ text }) => text)
      .join();
  expect(await seenByBen()).not.toMatch(/owner@|Team/);
  await owner.ok(`${P}/update/${id}`, { communityAttributes: { isPublic: { value: true } } });
  expect([/Team/.test(await seenByBen()), /owner@/.test(await seenByBen())]).toEqual([true, false]);
  await teamOf(owner, 'Secret');
  await owner.ok(`${P}/member/invite/${id}/${ben.id}?skipinvitation=1`);
  expect([/owner@/.test(await seenByBen()), /Secret/.test(await seenByBen())]).toEqual([true, false]);
});

test('the second removal deletes its documents, sources, and the shares that are nowhere else', async () => {
  const { owner, id, work, backends, reads } = await team();
  const child = (await owner.ok(`${P}/add/Child/d/t/${id}`))._id;
  await owner.ok(`/config/source/save/${id}`, uploadSource('s'));
  await owner.ok('/config/source/upload/s/a.json', '{"n": 1}');
  await work();
  for (const ids of [id, `${id},${owner.id}`])
    await owner.ok(`/social/share?communityIds=${ids}`, { type: 't', title: ids, description: '', share: '1' });
  await owner.ok(`${P}/remove/${id}`);
  expect([await reads(owner), (await owner(`${P}/remove/${id}`)).status]).toEqual([false, 409]);
  for (const each of [child, child, id]) await owner.ok(`${P}/remove/${each}`);
  await work();
  expect([await storedDocuments(backends), (await backends.catalog.list('sources')).items]).toEqual([[], []]);
  expect(await owner.ok('/social/share/search')).toMatchObject([{ communities: [{ _id: owner.id }] }]);
  expect((await backends.blobs.list('')).items).toHaveLength(1);
  await teamOf(owner, 'Team');
});
