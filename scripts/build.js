// Compiles src into a fresh dist. Plain Node, because npm also runs this when it installs from git.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';

const TSC = 'node_modules/typescript/bin/tsc';

// Without the flag, npm leaves a link to this temporary clone in place of the package, and reports success.
const { npm_config_global: isGlobal, npm_config_install_links: installsLinks } = process.env;
const isInstalling = basename(process.cwd()).startsWith('git-clone');
if (isGlobal === 'true' && installsLinks !== 'true' && isInstalling) {
  console.error('npm can install globally from a git URL only with --install-links. Add that flag.');
  process.exit(1);
}

try {
  // For a global install from git, npm runs this script without having installed the dependencies.
  if (!existsSync(TSC)) {
    const flags = ['--ignore-scripts', '--include=dev', '--global=false', '--location=project', '--prefix=.'];
    execFileSync('npm', ['ci', ...flags], { stdio: ['ignore', 'ignore', 'inherit'] });
  }
  rmSync('dist', { recursive: true, force: true });
  // A user who installs it need not wait for the types to be checked.
  execFileSync(process.execPath, [TSC, ...(isInstalling ? ['--noCheck'] : [])], { stdio: 'inherit' });
} catch {
  // The command has printed its errors.
  process.exit(1);
}
for (const bin of Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin)) chmodSync(bin, 0o755);
