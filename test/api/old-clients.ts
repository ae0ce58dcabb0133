import { hash, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { uploadSource } from '../support/api.js';
import { eventually } from '../support/eventually.js';

/** A password whose digest holds both `/` and `+`. */
const PASSWORD = Array.from({ length: 99 }, (_, n) => `password ${n}`).find((each) =>
  /\w\/\w.*\+/.test(hash('sha256', each, 'base64')),
);
const DIGEST = hash('sha256', PASSWORD, 'base64');

/** Requests as Infinit.e's JavaScript SDK makes them, and large files, against a running installation. */
export function oldClientsContract(installation) {
  async function newLogin(accountType = 'user') {
    const { admin, logIn } = installation();
    const email = `a+${randomBytes(4).toString('hex')}@example.com`;
    const setup = {
      user: { email: [email], firstname: 'Ada' },
      auth: { username: email, password: DIGEST, accountType },
    };
    const { _id } = await admin.ok('/social/person/register', setup);
    expect((await admin.ok(`/social/person/get/${_id}`)).email).toBe(email);
    const login = await logIn(
      `/auth/login?${new URLSearchParams({ username: email, password: DIGEST, multi: 'true' })}`,
    );
    return Object.assign(login, { id: _id, email });
  }
  const group = async (me, name) => me.ok(`/social/group/data/add/${name}%20${me.id}/Our%20work/a%2Cb`);

  test('a digest in a path, unescaped, logs in and sets a password', async () => {
    const { logIn } = installation();
    const me = await newLogin('admin-enabled');
    const elevated = await logIn(`/auth/admin/${me.email}/${DIGEST}`);
    expect((await elevated('/auth/keepalive/admin?override=false')).response.message).toBe('Active Admin');
    expect((await me('/auth/keepalive/admin?override=false')).response.message).toBe('Inactive Admin');
    await me.ok(`/social/person/update/password/${me.id}/${DIGEST}`);
    expect((await elevated('/auth/keepalive')).status).toBe(401);
    const again = await logIn(
      `/auth/login?username=${encodeURIComponent(me.email)}&password=${encodeURIComponent(PASSWORD)}`,
    );
    expect((await again.ok('/social/person/get/'))._id).toBe(me.id);
    expect((await again('/knowledge/document/query/*', {})).status).toBe(200);
  });

  test('groups are added, changed and removed', async () => {
    const [me, other] = [await newLogin(), await newLogin()];
    const added = await group(me, 'Team');
    const { _id } = added;
    expect(added).toMatchObject({
      ownerId: me.id,
      ownerDisplayName: 'Ada',
      tags: ['a', 'b'],
      members: [{ userType: 'owner' }],
    });
    const xsrf = { headers: { 'x-xsrf-token': me.cookies['XSRF-TOKEN'], origin: 'https://elsewhere.example' } };
    await me.ok(`/social/group/data/member/invite/${_id}/${other.id}`, undefined, xsrf);
    await me.ok(
      `/social/group/data/member/update/status/${_id}/$status/active?status=${encodeURIComponent(other.email)}`,
    );
    await me.ok(`/social/group/data/update/${_id}`, { ...added, description: 'Changed' });
    expect(await other.ok(`/social/group/data/get/${_id}`)).toMatchObject({
      description: 'Changed',
      members: [{}, {}],
    });
    const messages = [await me(`/social/group/data/remove/${_id}`), await me(`/social/group/data/remove/${_id}`)];
    expect(messages.map(({ response }) => [response.success, response.message.includes('deleted')])).toEqual([
      [true, false],
      [true, true],
    ]);
  });

  test('shares are created, updated, uploaded with repeated communityIds, and removed', async () => {
    const me = await newLogin();
    const [a, b] = [(await group(me, 'A'))._id, (await group(me, 'B'))._id];
    const share = { communities: [{ _id: a }], type: 'note', title: 'T', description: 'D', share: '{ bare: "é" }' };
    const { _id } = await me.ok('/social/share', share);
    await me.ok('/social/share', { ...share, _id, title: 'New' }, { method: 'PUT' });
    await me.ok(`/social/share/add/community/${_id}/undefined/${b}`);
    expect(await me.ok(`/social/share/get/${_id}`)).toMatchObject({
      title: 'New',
      share: share.share,
      endorsed: [a, b],
    });

    const bytes = Buffer.from(Array.from({ length: 256 }, (_, n) => n));
    const path = `/social/share?type=binary&title=T&description=D&communityIds=${a}&communityIds=${b}`;
    const file = await me.ok(path, bytes, { headers: { 'content-type': 'application/zip' } });
    expect(file.communities.map((each) => each._id)).toEqual([a, b]);
    expect((await me(`/social/share/get/${file._id}`)).bytes).toEqual(bytes);
    await me.ok(`/social/share/remove/${_id}`);
    expect(await me.ok(`/social/share/search?searchby=community&id=${a}%2C${b}`)).toMatchObject([{ _id: file._id }]);
  });

  test('a file too large for a request goes up and comes down by signed URLs', async () => {
    const me = await newLogin();
    const bytes = randomBytes(7_000_000);
    const { upload, url } = await me.ok(`/upload?size=${bytes.length}`, '');
    expect((await me(`/social/share/add/binary/T/D?upload=${upload}`, '')).status).toBe(404);
    expect((await fetch(url, { method: 'PUT', body: bytes })).status).toBe(200);
    const id = await me.ok(`/social/share/add/binary/T/D?upload=${upload}`, '');
    const reply = await me(`/social/share/get/${id}`);
    const got =
      reply.status === 303
        ? Buffer.from(await (await fetch(reply.headers.get('location'))).arrayBuffer())
        : reply.bytes;
    expect(got.equals(bytes)).toBe(true);
  });

  test('a job is scheduled and updated by the long path, and removed', async () => {
    const me = await newLogin();
    const team = (await group(me, 'Team'))._id;
    const long = (description, query) =>
      `Job ${me.id}/${description}/${team}/null/0/NONE/summarizer/none/none/${query}/DOC_METADATA/null/null`;
    const id = await me.ok(`/custom/mapreduce/schedulejob/${long('First', '{"tags":"a"}')}`);
    const ran = (job) =>
      eventually(
        async () =>
          expect(await me.ok(`/custom/mapreduce/getjobs/${id}`)).toMatchObject([
            { timesRan: 1, timesFailed: 0, ...job },
          ]),
        60,
      );
    await ran({ query: '{"tags":"a"}', inputCollection: 'doc_metadata.metadata' });
    await me.ok(`/custom/mapreduce/updatejob/${id}/${long('Second', 'null')}`);
    await ran({ jobdesc: 'Second', query: '{"tags":"a"}' });
    expect((await me.ok(`/custom/mapreduce/getresults/${id}`)).results).toMatchObject([{ docCount: 0 }]);
    await me.ok(`/custom/mapreduce/removejob/${id}`);
  });

  test('a source is tested, saved, fed, listed and deleted', async () => {
    const me = await newLogin();
    const team = (await group(me, 'Team'))._id;
    const saved = await me.ok(`/config/source/save/${team}`, uploadSource(undefined, { url: `upload://${me.id}` }));
    await me.ok(`/config/source/upload/${saved._id}/ships.csv`, 'ship,port\nAurora,Bergen\nSkua,Oslo\n');
    const found = async () => (await me(`/knowledge/document/query/${team}`, {})).stats.found;
    await eventually(
      async () =>
        expect(await me.ok('/config/source/good/*?stripped=true')).toContainEqual(
          expect.objectContaining({
            _id: saved._id,
            harvest: expect.objectContaining({ harvest_status: 'success', doccount: 2 }),
          }),
        ),
      60,
    );
    expect(await me.ok('/config/source/test?numReturn=1&returnFullText=false', saved)).toHaveLength(1);
    expect(await me.ok('/config/source/user?stripped=false&userFilter=false&communityFilter=false')).toContainEqual(
      expect.objectContaining({ key: saved.key }),
    );
    expect((await me(`/config/source/delete/${saved._id}/${team}`)).response.message).toMatch(/ 2$/);
    await eventually(async () => expect(await found()).toBe(0), 60);
  });
}
