import { expect, test } from 'vitest';
import { apiBench, teamOf } from '../support/api.js';

async function sharing() {
  const bench = await apiBench();
  const [owner, member, publisher] = await Promise.all(
    ['owner', 'member', 'publisher'].map((name) => bench.register(name)),
  );
  const team = await teamOf(owner, 'Team', [
    [member, 'member'],
    [publisher, 'content_publisher'],
  ]);
  return { ...bench, owner, member, publisher, team };
}

test("a member's share awaits endorsement, and their edit withdraws it", async () => {
  const { member, publisher, team } = await sharing();
  const { _id } = await member.ok('/social/share/add/json/note/T/D', "{a: 'b'} // loose");
  await member.ok(`/social/share/add/community/${_id}/why/${team}`);
  const seen = () => publisher.ok(`/social/share/${_id}`);
  expect(await seen()).toMatchObject({ communities: [{ _id: team, name: 'Team', comment: 'why' }], endorsed: [] });
  await publisher.ok(`/social/share/endorse/${_id}/${team}/true`);
  expect([(await seen()).endorsed, await publisher.ok(`/social/share/${_id}?nometa=1`)]).toEqual([[team], { a: 'b' }]);
  await member.ok(`/social/share/update/json/${_id}/note/T/D?json=[1]`);
  expect([(await seen()).endorsed, (await member.ok(`/social/share/${_id}`)).endorsed]).toEqual([[], [member.id]]);
  expect((await member(`/social/share/add/community/${_id}/why/${team}`)).status).toBe(409);
});

test('an editor who sends back the communities that they see drops none of the others', async () => {
  const { owner, publisher, team, backends } = await sharing();
  const { _id } = await owner.ok(
    `/social/share?communityIds=${team},${owner.id}&readWrite=true&type=t&title=T&description=D&data_type=json`,
    { a: 1 },
  );
  await publisher.ok(
    '/social/share',
    { ...(await publisher.ok(`/social/share/${_id}`)), share: '2' },
    { method: 'PUT' },
  );
  expect(await owner.ok(`/social/share/${_id}`)).toMatchObject({ share: '2', communities: [{}, {}] });
  expect((await publisher(`/social/share/${_id}?communityIds=${publisher.id}`, {}, { method: 'PUT' })).status).toBe(
    403,
  );
  expect((await backends.blobs.list('shares/')).items).toHaveLength(1);
});

test('bytes cannot act as a page, and a file name cannot break its header', async () => {
  const { member } = await sharing();
  const id = await member.ok('/social/share/add/binary/T/D', '<script>alert(1)</script>', {
    headers: { 'content-type': 'text/html' },
  });
  const { headers } = await member(`/social/share/get/${id}?filename=${encodeURIComponent('é"\r\nx: y.html')}`);
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': 'text/html',
    'x-content-type-options': 'nosniff',
    'content-security-policy': expect.stringContaining('sandbox'),
    'content-disposition': `attachment; filename="____x_ y.html"; filename*=UTF-8''%C3%A9%22%0D%0Ax%3A%20y.html`,
  });
  expect((await member(`/social/share/update/json/${id}/t/T/D?json=1`)).response.message).toContain('cannot switch');
});

test('search goes by type, community, person and project, and pages', async () => {
  const { admin, owner, member, team } = await sharing();
  const child = (await owner.ok(`/social/community/add/Child/d/t/${team}`))._id;
  const add = (call, title, type, id, share = '1') =>
    call.ok(`/social/share?communityIds=${id}`, { type, title, description: '', share });
  await add(owner, 'a', 'x', team);
  await add(member, 'b', 'y', team);
  await add(owner, 'c', 'x', child);
  const project = await add(owner, 'p', 'infinite_project_config', team, `{dataGroups: {ids: "${child}"}}`);
  const titles = async (call, query) =>
    (await call.ok(`/social/share/search?${query}`)).map(({ title }) => title).join('');
  expect([
    await titles(owner, 'type=x,y&skip=1&limit=1'),
    await titles(owner, `searchby=community&id=${child}&searchParent=true&type=x`),
    await titles(member, `searchby=person&id=${owner.id}`),
    await titles(admin, `searchby=person&id=${member.email}`),
    await titles(admin, 'ignoreAdmin=true'),
    await titles(owner, `project_id=${project._id}`),
    await titles(member, `project_id=${project._id}`),
  ]).toEqual(['b', 'ac', 'b', 'b', '', 'c', '']);
});

test("an upload is held to its size, and is its maker's alone", async () => {
  const { member, owner, anonymous } = await sharing();
  const { upload, url } = await member.ok('/upload?size=3', '');
  const put = async (target, body) => (await anonymous(target, body, { method: 'PUT' })).status;
  expect([await put(url, '1234'), await put(url.replace('.3?', '.4?'), '1234'), await put(url, '[1]')]).toEqual([
    413, 403, 200,
  ]);
  expect((await owner(`/social/share/add/json/t/T/D?upload=${upload}`, '')).status).toBe(404);
  expect((await member.ok(`/social/share/add/json/t/T/D?upload=${upload}`, '')).share).toBe('[1]');
});
