import { expect, test } from 'vitest';

/** `open` gives the back ends, and `take`, which empties the queues into a list. */
export function workQueueContract(open) {
  test('delivers every unit at least once and unchanged, whatever its key holds', async () => {
    const { work, take } = await open();
    const sourceKey = 'é "x" \uffff';
    const units = Array.from({ length: 35 }, (_, n) => ({ kind: n % 3 ? 'file' : 'plan', sourceKey, taskId: `t${n}` }));
    await work.send(units);
    await work.send([]);
    expect(new Set((await take(sourceKey)).map((unit) => `${unit.kind} ${unit.sourceKey} ${unit.taskId}`))).toEqual(
      new Set(units.map((unit) => `${unit.kind} ${unit.sourceKey} ${unit.taskId}`)),
    );
    expect(await take(sourceKey)).toEqual([]);
  });
}
