import { chmodSync, mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { probeProgram } from '../../dist/mpi/build/programs.js';
import { buildProgram } from '../../dist/mpi/build/build.js';
import { findCommand } from '../../dist/mpi/process/find-command.js';
import { Reporter } from '../../dist/base/progress.js';
import { scratch } from '../helpers/cli.js';

const OWN = `smpitune-${process.getuid()}`;
const build = (folder, compiler = 'mpicc.openmpi') =>
  buildProgram(probeProgram(), findCommand(compiler), folder, new Reporter());

test('concurrent builds share one probe, and each MPI has its own', async (t) => {
  const folder = scratch(t);
  const probes = await Promise.all([build(folder), build(folder), build(folder)]);
  t.is(new Set(probes).size, 1);
  t.is(readdirSync(join(folder, OWN)).length, 1);
  const { mtimeMs } = statSync(probes[0]);
  t.is(statSync(await build(folder)).mtimeMs, mtimeMs);
  t.not(await build(folder, 'mpicc.mpich'), probes[0]);

  chmodSync(probes[0], 0o777);
  await t.throwsAsync(build(folder), { code: 'unsafe-probe-dir' });
});

test('refuses a cache that cannot be made', (t) => t.throwsAsync(build('/dev/null/cache'), { code: 'bad-probe-dir' }));

test('refuses a cache that another user could write to', async (t) => {
  const open = scratch(t);
  chmodSync(open, 0o777);
  await t.throwsAsync(build(open), { code: 'unsafe-probe-dir' });
  await t.throwsAsync(build(join(open, 'below')), { code: 'unsafe-probe-dir' });

  const prepared = scratch(t);
  mkdirSync(join(prepared, OWN));
  chmodSync(join(prepared, OWN), 0o777);
  await t.throwsAsync(build(prepared), { code: 'unsafe-probe-dir' });

  const linked = scratch(t);
  symlinkSync(scratch(t), join(linked, OWN));
  await t.throwsAsync(build(linked), { code: 'unsafe-probe-dir' });
});
