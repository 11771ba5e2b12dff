// Logs of Intel's and OSU's benchmarks, made up in their forms.
import { join } from 'node:path';
import { scratch } from './cli.js';
import { writeFiles } from './synthetic.js';

export const SIZES = [8, 512, 32_768, 262_144];

/** `tables` are [name, ranks, microseconds by size, waiting ranks]. */
export function imbLog(tables, { version = '2021.3', flags = '', sizes = SIZES, steps = 20 } = {}) {
  const tableOf = ([name, ranks, microseconds, waiting = 0]) => {
    const hasRate = /Sendrecv|Exchange/.test(name);
    const row = (size) => {
      const time = microseconds(size);
      const cells = [0.5 * time, time, 0.8 * time, ...(hasRate ? [size / time] : [])].map((cell) => cell.toFixed(2));
      return [...(name === 'Barrier' ? [] : [size]), steps, ...cells].map((cell) => String(cell).padStart(13)).join('');
    };
    return [
      `#${'-'.repeat(40)}\n# Benchmarking ${name} \n# #processes = ${ranks} `,
      ...(waiting > 0 ? [`# ( ${waiting} additional processes waiting in MPI_Barrier)`] : []),
      `#${'-'.repeat(40)}`,
      `${name === 'Barrier' ? '' : '       #bytes'} #repetitions  t_min[usec]  t_max[usec]  t_avg[usec]${hasRate ? '   Mbytes/sec' : ''}`,
      ...(name === 'Barrier' ? [0] : sizes).map(row),
      '',
    ].join('\n');
  };
  return `#    Intel(R) MPI Benchmarks ${version}, MPI-1 part
# Calling sequence was:

# IMB-MPI1 ${flags}

# MPI_Datatype for reductions    :   MPI_FLOAT

${tables.map(tableOf).join('\n')}
# All processes entering MPI_Finalize
`;
}

export function osuLog(title, header, cellsOf, sizes = SIZES) {
  return `# OSU MPI ${title}\n${header}\n${sizes.map((size) => `${[size, ...cellsOf(size).map((cell) => cell.toFixed(2))].join('     ')}\n`).join('')}`;
}

export function pingPongLog(microseconds) {
  const sizes = Array.from({ length: 23 }, (_, power) => 2 ** power);
  return osuLog('Latency Test v5.6.3', '# Size          Latency (us)', (size) => [microseconds(size)], sizes);
}

export function fileOf(t, text, name = 'log.txt') {
  return join(writeFiles(scratch(t), { [name]: text }), name);
}
