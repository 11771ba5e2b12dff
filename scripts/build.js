// Compiles src into a fresh dist. Plain Node, because npm also runs this when it installs from git.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const TSC = 'node_modules/typescript/bin/tsc';

try {
  // For a global install from git, npm runs this script without having installed the dependencies.
  if (!existsSync(TSC)) {
    const flags = ['--ignore-scripts', '--include=dev', '--global=false', '--location=project', '--prefix=.'];
    execFileSync('npm', ['ci', ...flags], { stdio: ['ignore', 'ignore', 'inherit'] });
    undoLinkToClone();
  }
  rmSync('dist', { recursive: true, force: true });
  execFileSync(process.execPath, [TSC], { stdio: 'inherit' });
} catch {
  // The command has printed its errors.
  process.exit(1);
}
for (const bin of Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin)) chmodSync(bin, 0o755);

/** In that install npm also links its target to this temporary clone, and would unpack into what it then deletes. */
function undoLinkToClone() {
  const target = join(process.env.npm_config_global_prefix ?? '', 'lib/node_modules/smpitune');
  if (!basename(process.cwd()).startsWith('git-clone') || !existsSync(target)) return;
  if (realpathSync(target) !== process.cwd()) return;
  unlinkSync(target);
  mkdirSync(target);
}
