// The report in headless Chromium.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { chromium } from 'playwright-core';
import { PAIR_PATTERNS } from '../../dist/base/experiments/table.js';
import { findProgram } from '../../dist/mpi/process/find-command.js';
import { copyOfFixture, json, readJson, scratch } from '../helpers/cli.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../helpers/public-data.js';
import { smpirunArgs } from '../helpers/simgrid.js';
import { runFiles, THRESHOLD_FLAGS, writeFiles } from '../helpers/synthetic.js';

const MARKUP = `<img src=x onerror="document.title='run'">&amp;`;

let browser;
test.before(async () => {
  const executablePath = [process.env.CHROMIUM, 'chromium', 'google-chrome']
    .filter(Boolean)
    .map(findProgram)
    .find(Boolean);
  const offline = [
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--host-resolver-rules=MAP * ~NOTFOUND',
  ];
  browser = await chromium.launch({ executablePath, args: ['--disable-gpu', ...offline] });
});
test.after.always(() => browser?.close());

/** Checks what every page must do. */
async function openPage(t, path) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, offline: true });
  t.teardown(() => page.close());
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()));
  page.on('request', (request) => request.isNavigationRequest() || trouble.push(request.url()));
  await page.goto(pathToFileURL(path).href);

  t.deepEqual(trouble, []);
  t.true(statSync(path).size < 2e6);
  t.notRegex(readFileSync(path, 'utf8'), /NaN|Infinity|undefined/);
  const cutOff = await page.$$eval('svg text', (texts) =>
    texts.flatMap((text) => {
      const [own, plot] = [text, text.closest('svg')].map((element) => element.getBoundingClientRect());
      return own.left < plot.left - 1 || own.right > plot.right + 1 ? text.textContent : [];
    }),
  );
  t.deepEqual(cutOff, []);
  return page;
}

async function open(t, { folder, prefix, thresholds }) {
  const page = await openPage(t, join(folder, `${prefix}.html`));
  t.regex(await page.innerText('.cards'), new RegExp(`${thresholds.asyncSmall} B[^]*%[^]*Calibrated range`));
  for (const selector of ['.cards', '#warnings', '#uncalibrated', '#simulate', '#settings']) {
    const { y, height } = await page.locator(selector).boundingBox();
    t.true(y + height < 800, `${selector} is on the first screen`);
  }
  return page;
}

test('a run: every section, both themes, print, a narrow window, and a saved plot', async (t) => {
  const result = await json([
    'calibrate',
    '--quick',
    '-n',
    1,
    '-d',
    scratch(t),
    ...smpirunArgs(t),
    '-wrapper',
    `env A=${MARKUP.replaceAll(' ', '/')}`,
  ]);
  const page = await open(t, result);
  t.is(await page.locator('figure svg').count(), 16 + PAIR_PATTERNS.length);
  t.regex(await page.innerText('.cards'), /Best: [^]*%[^]*Worst: [^]*%/);
  const text = await page.innerText('body');
  for (const part of [
    'Residuals',
    'modelled spread',
    'Effective bandwidth',
    'SimGrid, defaults',
    'Evidence for the thresholds',
    'Segments',
    'MPI_Wtime',
    `--seed ${result.seed}`,
    'A=<img/src=x',
  ]) {
    t.true(text.includes(part), part);
  }

  const paper = () => page.$eval('svg rect', (rect) => rect.ownerDocument.defaultView.getComputedStyle(rect).fill);
  t.is(await paper(), 'rgb(255, 255, 255)');
  await page.emulateMedia({ colorScheme: 'dark' });
  t.is(await paper(), 'rgb(21, 24, 29)');

  const [download] = await Promise.all([page.waitForEvent('download'), page.click('[data-save]')]);
  t.is(download.suggestedFilename(), 'Exchange-simulated.svg');
  await download.saveAs(join(result.folder, 'plot.svg'));

  await page.click('[data-copy=settings]');
  t.is(
    await page.$eval(
      'body',
      (body) =>
        body.ownerDocument
          .getSelection()
          .toString()
          .match(/<prop /g).length,
    ),
    Object.keys(result.settings).length,
  );

  await page.setViewportSize({ width: 400, height: 800 });
  t.true(await page.$eval('html', (html) => html.scrollWidth <= 400));
  await page.emulateMedia({ media: 'print' });
  t.is(await paper(), 'rgb(255, 255, 255)');
  t.false(await page.isVisible('[data-copy]'));

  await page.goto(pathToFileURL(join(result.folder, 'plot.svg')).href);
  t.is(await paper(), 'rgb(255, 255, 255)', 'a saved plot is light and stands alone');
});

test("users' text stays text", async (t) => {
  const run = writeFiles(scratch(t), runFiles({ prefix: MARKUP, sizes: [0, 1, 100, 1e6] }));
  const page = await open(t, await json(['fit', run, '--no-validate', ...THRESHOLD_FLAGS]));
  t.is(await page.title(), `SimGrid calibration: ${MARKUP}`);
  t.is(await page.locator('img').count(), 0);
  t.regex(await page.innerText('body'), /not checked in SimGrid/);
});

for (const { name, folder, flags } of PUBLIC_RUNS.filter((_, index) => index % 2 === 0)) {
  (HAS_PUBLIC_DATA ? test : test.skip)(`the public run of ${name}`, async (t) => {
    await open(t, await json(['fit', folder, '-o', scratch(t), '--no-validate', ...flags]));
  });
}

test("a replay's page has its verdict and its plots, and its program's name stays text", async (t) => {
  const folder = copyOfFixture(t, 'recording-1');
  writeFiles(folder, { 'recording.json': JSON.stringify({ ...readJson(folder, 'recording.json'), program: MARKUP }) });
  const { output } = await json([
    'replay',
    folder,
    copyOfFixture(t, 'format-1-patterns'),
    '-o',
    join(folder, 'page.html'),
    '--what-if',
    'ideal',
  ]);
  const page = await openPage(t, output);
  t.is(await page.locator('.bars .rank').count(), 2 * 3);
  t.regex(await page.innerText('body'), /in SimGrid \d[^]*unchanged[^]*ideal/);
  t.true((await page.title()).includes(MARKUP));
  t.is(await page.locator('img').count(), 0);
  t.regex(await page.innerText('body'), /Real .*simulated[^]*MPI_Sendrecv/);
  t.true((await page.locator('figure svg').count()) >= 3);
});
