// Builds programs that others wrote, from their sources under $SMPITUNE_PROGRAMS.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

export const SOURCES = process.env.SMPITUNE_PROGRAMS;

export const REAL = { c: 'mpicc.openmpi', cpp: 'mpicxx.openmpi', fortran: 'mpif90.openmpi' };
export const SIMULATED = { c: 'smpicc', cpp: 'smpicxx', fortran: 'smpiff' };

/** Each builds in a copy of its source, and gives a command for a small case and one for about three times the work. */
export const PROGRAMS = {
  CoMD: {
    source: 'CoMD/src-mpi',
    async build(cwd, { c }, level) {
      await execa('bash', ['generate_info_header', 'CoMD', c, level, ''], { cwd });
      const path = await compile(cwd, c, /\.c$/, level, '-DDOUBLE', '-DDO_MPI', '-lm');
      return [10, 15].map((cells) => [path, '-i', 2, '-x', cells, '-y', cells, '-z', cells, '-N', 20]);
    },
  },
  HPCCG: {
    source: 'HPCCG',
    async build(cwd, { cpp }, level) {
      const path = await compile(cwd, cpp, /\.cpp$/, level, '-DUSING_MPI');
      return [30, 44].map((side) => [path, side, side, side]);
    },
  },
  LULESH: {
    source: 'LULESH',
    ranks: 1,
    async build(cwd, { cpp }, level) {
      const path = await compile(cwd, cpp, /\.cc$/, level, '-DUSE_MPI=1');
      return [14, 20].map((side) => [path, '-q', '-s', side, '-i', 100]);
    },
  },
  'NAS CG': {
    source: 'NPB3.3-MPI',
    build: async (...given) => [[await nas('cg', 'W', ...given)], [await nas('cg', 'A', ...given)]],
  },
  'NAS LU': {
    source: 'NPB3.3-MPI',
    async build(cwd, ...given) {
      const path = await nas('lu', 'A', cwd, ...given);
      const sample = readFileSync(join(cwd, 'LU/inputlu.data.sample'), 'utf8').replaceAll('250', '50');
      return [24, 35].map((side) =>
        Object.assign([path], { files: { 'inputlu.data': sample.replaceAll('64', side) } }),
      );
    },
  },
};

export function copyOfSource(source, folder) {
  cpSync(join(SOURCES, source), folder, { recursive: true });
  return folder;
}

async function compile(cwd, compiler, pattern, ...flags) {
  const files = readdirSync(cwd, { recursive: true }).filter((file) => pattern.test(file));
  await execa(compiler, [...files, '-w', '-o', 'program', ...flags], { cwd });
  return join(cwd, 'program');
}

export async function nas(name, size, cwd, { fortran }, level, ranks = 2) {
  const flags = `${level} -w -fallow-argument-mismatch -fallow-invalid-boz`;
  const lines = [`MPIF77 = ${fortran}`, `FLINK = ${fortran}`, `FFLAGS = ${flags}`, 'CC = cc', 'BINDIR = ../bin'];
  writeFileSync(join(cwd, 'config/make.def'), `${[...lines, 'RAND = randi8'].join('\n')}\n`);
  mkdirSync(join(cwd, 'bin'), { recursive: true });
  await execa('make', [name, `CLASS=${size}`, `NPROCS=${ranks}`], { cwd });
  return join(cwd, `bin/${name}.${size}.${ranks}`);
}

/** HPL on 1 by 2 ranks, with test/programs/dgemm.c for its matrix product. $BLAS holds the linker's flags. */
export async function buildHpl(cwd, { c }, ...flags) {
  const dgemm = join(import.meta.dirname, '../../test/programs/dgemm.c');
  await execa(c, ['-O2', '-c', dgemm, ...flags], { cwd });
  const path = await compile(
    cwd,
    c,
    /^(src|testing)\/.*\.c$|^dgemm\.o$/,
    ...['-O2', '-Iinclude', '-DHPL_CALL_CBLAS', '-Dcblas_dgemm=counted_dgemm'],
    ...[...(process.env.BLAS ?? '-lopenblas').split(' '), '-lm'],
  );
  const lines = readFileSync(join(cwd, 'testing/ptest/HPL.dat'), 'utf8').split('\n');
  // One problem, block size, grid and variant, and no check of the result, which a modelled product leaves wrong.
  lines.splice(4, 17, 1, 5000, 1, 192, 0, 1, 1, 2, -1, 1, 2, 1, 4, 1, 2, 1, 2);
  return Object.assign([path], { files: { 'HPL.dat': lines.join('\n') } });
}
