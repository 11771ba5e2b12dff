import { median } from 'simple-statistics';
import { smpitune } from '../../test/helpers/cli.js';
import { busyLoops } from '../../test/helpers/two-hosts.js';

export default async function repeatability(bench) {
  const count = async (label, runs, expected, args, options) => {
    let wrong = 0;
    const seconds = [];
    for (let run = 0; run < runs; run++) {
      const { stdout, exitCode, durationMs } = await smpitune(['find-breakpoints', '--json', ...args], options);
      if (exitCode === 130) throw new Error('Stopped');
      const { thresholds, search } = JSON.parse(stdout);
      const right = ['asyncSmall', 'sendIsDetached'].every(
        (key) => thresholds?.[key] === expected && search.unstable[key] === null,
      );
      if (!right) wrong++;
      seconds.push(durationMs / 1000);
    }
    bench.atMost(`${label}, ${median(seconds).toFixed(1)} s each`, wrong, 0, `wrong or unstable in ${runs}`);
  };

  await count('shared memory', 50, 4041, []);
  const hosts = bench.hosts();
  if (!hosts) return;
  await count('two hosts', 50, 65_481, hosts.openMpi, hosts.onA());
  await count('two hosts on one core', 10, 65_481, hosts.openMpi, hosts.onA('taskset', '-c', '0'));
  hosts.control('shape', '100mbit');
  await count('two hosts at 100 Mbit/s', 10, 65_481, hosts.openMpi, hosts.onA());
  hosts.control('shape', 'off');
  bench.teardown(busyLoops());
  await count('two hosts beside two busy loops', 10, 65_481, hosts.openMpi, hosts.onA());
}
