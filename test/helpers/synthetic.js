// Runs in the old tool's layout, made from a known model.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomLcg, randomNormal } from 'd3-random';

const THRESHOLDS = { eagerThreshold: 8192, detachedThreshold: 65536 };
export const THRESHOLD_FLAGS = ['--eager-threshold', 8192, '--detached-threshold', 65536];
export const PLAIN = { ...THRESHOLDS, report: false, validate: false, xml: true };

export function logSizes(count, max = 2 ** 22) {
  return [...new Set(Array.from({ length: count }, (_, index) => Math.round(max ** (index / (count - 1)))))];
}

/** Jumps at 1500 bytes and at both thresholds. */
export function oneWay(size) {
  if (size < 1500) return 10e-6 + size * 2e-9;
  if (size < 8192) return 18e-6 + size * 1e-9;
  return size < 65536 ? 30e-6 + size * 1e-9 : 70e-6 + size * 0.8e-9;
}

/** The six files, by name. `time` gets the size and how far along the run is. */
export function runFiles({
  sizes = logSizes(120),
  calls = 10,
  noise = 0,
  time = oneWay,
  overhead = 0.2,
  prefix = 'run',
} = {}) {
  const random = randomLcg(0.42);
  const normal = randomNormal.source(random)(0, noise);
  const order = sizes.map((size) => [random(), size]).sort(([a], [b]) => a - b);
  const rows = { PingPong: [], Recv: [], Isend: [], Iprobe: [], Test: [], Wtime: ['MPI_Wtime,0,9.0,2.500000e-01'] };
  order.forEach(([, size], index) => {
    for (let call = 0; call < calls; call++) {
      const seconds = time(size, index / sizes.length, call) * Math.exp(normal());
      const row = (name, value) => `MPI_${name},${size},${(index + call / calls).toFixed(6)},${value.toExponential(6)}`;
      rows.PingPong.push(row('Send', overhead * seconds), row('Recv', (2 - overhead) * seconds));
      rows.Recv.push(row('Recv', overhead * seconds));
      rows.Isend.push(row('Isend', 0.5 * overhead * seconds));
    }
  });
  rows.Iprobe = Array(5).fill('MPI_Iprobe,1,8.0,3.250000e-07');
  rows.Test = Array(5).fill('MPI_Test,1,8.5,2.250000e-07');
  return Object.fromEntries(
    Object.entries(rows).map(([name, lines]) => [`${prefix}_${name}.csv`, `${lines.join('\n')}\n`]),
  );
}

/** The files of patterns whose step takes so many one-way times. */
export function patternFiles(oneWaysOf, time = oneWay) {
  const rows = (name, oneWays) =>
    logSizes(50).map((size, index) =>
      `MPI_${name},${size},${index},${(oneWays * time(size)).toExponential(6)}\n`.repeat(3),
    );
  return Object.fromEntries(
    Object.entries(oneWaysOf).map(([name, oneWays]) => [`run_${name}.csv`, rows(name, oneWays).join('')]),
  );
}

export function writeFiles(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
