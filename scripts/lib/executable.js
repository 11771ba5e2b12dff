// Bundles the source, and injects it into a copy of the Node.js that runs this.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { bundle } from './bundle.js';

const OLDEST_GLIBC = 28;
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

function assertPortableNode() {
  const binary = readFileSync(process.execPath, 'latin1');
  const newest = Math.max(...[...binary.matchAll(/\0GLIBC_2\.(\d+)/g)].map(([, minor]) => Number(minor)));
  if (process.platform === 'linux' && binary.includes(FUSE) && newest <= OLDEST_GLIBC) return;
  throw new Error(
    `${process.execPath} would not run alone on a Linux with glibc 2.${OLDEST_GLIBC}. Put a build from nodejs.org first on the PATH.`,
  );
}

async function writeExecutable(file, scratch) {
  const [main, output, config, draft] = ['main.cjs', 'blob', 'sea.json', 'draft'].map((name) => join(scratch, name));
  await bundle(main);
  writeFileSync(config, JSON.stringify({ main: 'main.cjs', output, disableExperimentalSEAWarning: true }));
  execFileSync(process.execPath, ['--experimental-sea-config', config], { cwd: scratch, stdio: 'pipe' });
  copyFileSync(process.execPath, draft);
  chmodSync(draft, 0o755);
  // As a command, because it prints harmless warnings about every official build.
  execFileSync('node_modules/.bin/postject', [draft, 'NODE_SEA_BLOB', output, '--sentinel-fuse', FUSE], {
    stdio: 'pipe',
  });
  execFileSync(draft, ['--version']);
  renameSync(draft, file);
}

const [file] = process.argv.slice(2);
let scratch;
try {
  assertPortableNode();
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false)
    throw new Error(`${file} is not a plain file. Name a file.`);
  mkdirSync(dirname(file), { recursive: true });
  scratch = mkdtempSync(join(dirname(file), '.smpitune-'));
  await writeExecutable(file, scratch);
  console.log(`Wrote ${file}`);
} catch (error) {
  console.error(`build-executable: ${error.message}`);
  process.exitCode = 1;
} finally {
  if (scratch) rmSync(scratch, { recursive: true });
}
