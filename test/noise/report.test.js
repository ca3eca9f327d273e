import t from 'tap';
import { dsc } from '../support/dsc.js';
import { imageFile } from '../support/images.js';

t.test('a short report keeps every fix of a step, and its start-up step', async (t) => {
  const paths = ['root/.npm/_logs/a.log', 'home/app/.npm/_logs/a.log', 'etc/ssh/ssh_host_rsa_key'];
  const image = (content) => imageFile(t, { layers: [paths.map((name) => ({ name, content }))] });
  const { stdout } = await dsc(['compare', await image('1'), await image('2')]);
  for (const words of ['rm -rf /root/.npm/_cacache', 'rm -rf /home/app/.npm/_cacache', 'ssh-keygen -A'])
    t.match(stdout, words);
});
