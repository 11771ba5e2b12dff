// Compiles src into a fresh dist. Plain Node, because npm also runs this when it installs from git.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';

const TSC = 'node_modules/typescript/bin/tsc';

try {
  // For a global install from git, npm runs this script without having installed the dependencies.
  if (!existsSync(TSC)) {
    const flags = ['--ignore-scripts', '--include=dev', '--global=false', '--location=project', '--prefix=.'];
    execFileSync('npm', ['ci', ...flags], { stdio: ['ignore', 'ignore', 'inherit'] });
  }
  rmSync('dist', { recursive: true, force: true });
  execFileSync(process.execPath, [TSC], { stdio: 'inherit' });
} catch {
  // The command has printed its errors.
  process.exit(1);
}
for (const bin of Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin)) chmodSync(bin, 0o755);
