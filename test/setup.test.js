import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { ROOT, scratch, script } from './helpers/cli.js';
import { writeFiles } from './helpers/synthetic.js';

test('the set-up never installs the snap that is Chromium on Ubuntu, nor takes one that does not start', async (t) => {
  const folder = writeFiles(scratch(t), { ubuntu: 'ID=ubuntu\n', debian: 'ID=debian\n' });
  const wanted = async (system) => {
    const env = { PATH: `${folder}:${process.env.PATH}`, OS_RELEASE: join(folder, system), CHROMIUM: '' };
    const shell = '. scripts/lib/setup.sh; want_browser; echo "$missing|$CHROMIUM"';
    return (await execa('sh', ['-c', shell], { cwd: ROOT, env })).stdout;
  };
  for (const browser of ['chromium', 'google-chrome']) script(folder, browser, 'exit 1');
  t.is(await wanted('ubuntu'), '|');
  t.regex(await wanted('debian'), /^ chromium /);
  script(folder, 'google-chrome', '');
  t.is(await wanted('ubuntu'), '|google-chrome');
});
