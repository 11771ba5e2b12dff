// Two real hosts, in network namespaces.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import ava from 'ava';
import {
  assertFails,
  assertNothingLeft,
  both,
  buildProgram,
  codes,
  json,
  probeDir,
  ranksOf,
  scratch,
  script,
  smpitune,
  waitFor,
  withJson,
} from '../helpers/cli.js';
import { HEADER, TCP } from '../helpers/open-mpi.js';
import { writeFiles } from '../helpers/synthetic.js';
import { busyLoops, onTwoHosts } from '../helpers/two-hosts.js';

const test = onTwoHosts(ava);
const mca = (settings) => Object.entries(settings).flatMap(([name, value]) => ['--mca', `btl_tcp_${name}`, value]);

async function finds(t, args, options, size) {
  const result = await json(['find-breakpoints', ...args], options);
  t.like(result, { thresholds: both(size), hosts: ['node-a', 'node-b'] });
  t.deepEqual(codes(result), []);
}

test('Open MPI over TCP, launched again with one rank a host', async (t, hosts) => {
  const { stdout, stderr } = await smpitune(
    ['find-breakpoints', '--json', '--', '-np', 2, '--hostfile', hosts.hostfile, ...hosts.reach],
    hosts.onA(),
  );
  t.like(JSON.parse(stdout), { thresholds: both(TCP), hosts: ['node-a', 'node-b'] });
  t.regex(stderr, /Both ranks landed on node-a; launching again with one rank a host \(--map-by node\)/);
});

test("the user's own mapping is kept", async (t, hosts) => {
  const result = await json(
    ['find-breakpoints', '--', '-np', 2, '--hostfile', hosts.hostfile, '--map-by', 'slot', ...hosts.reach],
    hosts.onA(),
  );
  t.deepEqual([result.hosts, codes(result)], [['node-a', 'node-a'], ['same-host']]);
});

test('Open MPI with other eager limits', async (t, hosts) => {
  for (const limit of [8192, 30_000])
    await finds(t, [...hosts.openMpi, ...mca({ eager_limit: limit })], hosts.onA(), limit - HEADER);
});

test('a real detached band', async (t, hosts) => {
  // With offloaded packets of up to 64 KiB, the kernel takes more than its buffers should hold.
  for (const host of ['node-a', 'node-b']) hosts.control('run', host, 'ip', 'link', 'set', 'eth0', 'gso_max_segs', '1');
  const args = [
    ...hosts.openMpi,
    ...mca({ eager_limit: 320_000, max_send_size: 320_000, sndbuf: 32_768, rcvbuf: 32_768 }),
  ];
  const { thresholds } = await json(['find-breakpoints', '-M', 330_000, ...args], hosts.onA());
  t.is(thresholds.sendIsDetached, 320_000 - HEADER);
  // The kernel doubles both buffers, and how much of them holds data depends on its version.
  t.true(thresholds.asyncSmall > 32_768 && thresholds.asyncSmall <= 4 * 32_768, String(thresholds.asyncSmall));
  t.is((await json(['probe', 200_000, ...args], hosts.onA())).sizes[0].protocol, 'detached');
});

test('MPICH over TCP', async (t, hosts) => {
  for (const limit of [5000, 30_000])
    await finds(t, [...hosts.mpich, '-genv', 'UCX_RNDV_THRESH', limit], hosts.onA(), limit);
});

test('MPICH, launched again with one rank a host', async (t, hosts) => {
  writeFiles(hosts.folder, { hosts: 'node-a:2\nnode-b:2\n' });
  await finds(t, [...hosts.mpich, '-genv', 'UCX_RNDV_THRESH', 7000], hosts.onA(), 7000);
});

test('both ranks on one core', (t, hosts) => finds(t, hosts.openMpi, hosts.onA('taskset', '-c', '0'), TCP));

test('beside two busy loops', (t, hosts) => {
  t.teardown(busyLoops());
  return finds(t, hosts.openMpi, hosts.onA(), TCP);
});

test('on a 100 Mbit/s link', (t, hosts) => {
  hosts.control('shape', '100mbit');
  return finds(t, hosts.openMpi, hosts.onA(), TCP);
});

test('with four ranks, rank 0 pairs with the other host and the rest sleep', async (t, hosts) => {
  const args = ['--', '-np', 4, '--hostfile', hosts.hostfile, ...hosts.reach];
  writeFiles(hosts.folder, { hosts: 'node-a slots=2\nnode-b slots=2\n' });
  await finds(t, args, hosts.onA(), TCP);

  const run = smpitune(['probe', ...Array(200).fill(1e5), ...args], hosts.onA());
  const bystanders = () => ranksOf(run).filter(({ env }) => /OMPI_COMM_WORLD_RANK=[13]/.test(env));
  const ticks = ({ pid }) =>
    readFileSync(`/proc/${pid}/stat`, 'utf8')
      .split(' ')
      .slice(13, 15)
      .reduce((sum, field) => sum + Number(field), 0);
  await waitFor(() => bystanders().length === 2);
  await sleep(2000);
  const before = bystanders().map(ticks);
  await sleep(1000);
  t.deepEqual(
    bystanders().map((rank, index) => ticks(rank) - before[index] < 10),
    [true, true],
  );
  run.kill();
  await run;
});

for (const [mpi, more, size] of [
  ['openMpi', [], TCP],
  ['mpich', ['-genv', 'UCX_RNDV_THRESH', 9000], 9000],
]) {
  test(`${mpi}: a node that cannot see the probe gets it in the command, and keeps no file`, async (t, hosts) => {
    const [hidden, temporary, cwd] = [probeDir(t), scratch(t), scratch(t)];
    hosts.control('hide', hidden);
    const args = ['--probe-dir', hidden, ...hosts[mpi], ...more, 'env', `TMPDIR=${temporary}`];
    await finds(t, args, { ...hosts.onA(), cwd }, size);
    t.deepEqual([...readdirSync(cwd), ...readdirSync(temporary).filter((name) => name.startsWith('smpitune'))], []);
  });

  test(`${mpi}: if that fails too, the advice is --probe-dir`, async (t, hosts) => {
    const [hidden, tools] = [probeDir(t), scratch(t)];
    hosts.control('hide', hidden);
    script(tools, 'base64', 'exit 1');
    const args = ['find-breakpoints', '--probe-dir', hidden, ...hosts[mpi], 'env', `PATH=${tools}:/usr/bin:/bin`];
    // A rank that is killed while it tries to unpack can leave its empty copy in the working folder.
    const run = await withJson(args, { ...hosts.onA(), cwd: scratch(t) });
    assertFails(t, run, 1, 'probe-not-visible', /inside the command/, /cannot see or run the probe/, /--probe-dir/);
  });
}

test('compare: two runs of one set-up agree; a changed eager limit and a halved link rate do not', async (t, hosts) => {
  const folder = scratch(t);
  // At these sizes the shaped link sets the time, whatever the machine's load.
  const sizes = join(
    writeFiles(folder, { sizes: [100, 150, 200, 300].map((size) => `${size}kB\n`).join('') }),
    'sizes',
  );
  const calibrate = async (name, rate, ...more) => {
    hosts.control('shape', rate);
    await json(
      [
        'calibrate',
        '-d',
        join(folder, name),
        '-s',
        sizes,
        '-n',
        1,
        '--budget',
        2,
        '--no-report',
        '--no-validate',
        ...hosts.openMpi,
        ...more,
      ],
      hosts.onA(),
    );
    return join(folder, name);
  };
  const first = await calibrate('first', '400mbit');
  const same = await smpitune(['compare', first, await calibrate('same', '400mbit'), '--tolerance', '25%']);
  t.like(same, { exitCode: 0 }, same.stdout);
  t.regex(same.stdout, /The two agree/);

  const halved = await smpitune(['compare', first, await calibrate('halved', '200mbit'), '--tolerance', '25%']);
  t.is(halved.exitCode, 3);
  t.regex(halved.stdout, /654\d\d B +654\d\d B +same[^]*\+\d+(\.\d)?% .* DIFFERENT/);

  const search = async (...more) =>
    JSON.stringify(await json(['find-breakpoints', ...hosts.openMpi, ...more], hosts.onA()));
  writeFiles(folder, { 'a.json': await search(), 'b.json': await search(...mca({ eager_limit: 30_000 })) });
  t.is((await smpitune(['compare', join(folder, 'a.json'), first])).exitCode, 0);
  const changed = await smpitune(['compare', '--json', join(folder, 'a.json'), join(folder, 'b.json')]);
  t.is(changed.exitCode, 3);
  t.like(JSON.parse(changed.stdout), {
    format: 1,
    differs: true,
    thresholds: { a: both(TCP), b: both(30_000 - HEADER) },
  });
});

test('a recording needs a folder that every node sees, but not the cache', async (t, hosts) => {
  const [hidden, cwd] = [probeDir(t), scratch(t)];
  hosts.control('hide', hidden);
  const program = [await buildProgram(cwd, 'mpicc.openmpi', 'behave.c', '-pthread'), 'calls', 10];
  const args = (folder) => ['record', '-o', folder, '--probe-dir', hidden, ...hosts.openMpi, '--', ...program];
  const refused = withJson(args(join(hidden, 'recording')), hosts.onA());
  assertFails(t, await refused, 1, 'folder-not-shared', /A node cannot see or write/, /every node shares/);
  await assertNothingLeft(t, refused);
  t.deepEqual((await json(args(join(cwd, 'recording')), hosts.onA())).hosts, ['node-a', 'node-b']);
});
