// Two things that change an image and not its source checksum.
import t from 'tap';
import { kindsOf, sourceOf } from '../support/source.js';

t.test('SOURCE_DATE_EPOCH in the environment, unless the recipe names it', async (t) => {
  const files = { Dockerfile: 'FROM scratch\n' };
  const without = await sourceOf(t, files);
  process.env.SOURCE_DATE_EPOCH = '1';
  t.teardown(() => delete process.env.SOURCE_DATE_EPOCH);
  const warned = await sourceOf(t, files);
  t.same([warned.checksum, kindsOf(warned)], [without.checksum, ['epoch-in-environment']]);
  await t.rejects(sourceOf(t, files, {}, { strict: true }), /--build-arg SOURCE_DATE_EPOCH/);
  const named = await sourceOf(t, files, { buildArgs: { SOURCE_DATE_EPOCH: null } }, { strict: true });
  t.not(named.checksum, without.checksum, 'the remedy makes it count');
});

t.test('an argument that uses another of its line', async (t) => {
  const warns = async (Dockerfile, recipe) =>
    kindsOf(await sourceOf(t, { Dockerfile }, recipe)).includes('same-line-argument');
  t.ok(await warns('FROM scratch\nARG A=b B=${A:-a}'));
  t.ok(await warns('FROM scratch\nARG A=b B=${A:?}'), 'on which Docker 26 fails');
  t.ok(await warns('ARG A=1\nFROM scratch\nARG A B=$A'));
  t.ok(await warns('ARG A=b B=$A\nFROM scratch', { builder: 'buildah' }));
  t.notOk(await warns('ARG A=b B=$A\nFROM scratch'), 'BuildKit reads the global ones in order');
  t.notOk(await warns('FROM scratch\nARG A=b\nARG B=${A:-a} C=c'), 'the remedy');
  t.notOk(await warns('FROM scratch\nARG A=a B=${A:-a}'), 'both readings agree');
  t.notOk(await warns('FROM scratch\nARG A=b B=$A', { buildArgs: { B: 'given' } }));
  t.notOk(await warns('FROM scratch AS unused\nARG A=b B=$A\nFROM scratch'));
  await t.rejects(
    sourceOf(t, { Dockerfile: 'FROM scratch\nARG A=b B=$A' }, {}, { strict: true }),
    /:2: .*own ARG line/,
  );
});
