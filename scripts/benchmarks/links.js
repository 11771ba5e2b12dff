import { rowsOf, smpitune } from '../../test/helpers/cli.js';
import { watched } from './bench.js';

/** 1 Gbit/s, less the headers of TCP, IP and Ethernet: 1448 bytes of data in 1514. */
const GIGABIT_MEGABYTES = 119.6;

export default async function links(bench) {
  const hosts = bench.hosts();
  if (!hosts) return;
  const calibrate = (rate, folder) => {
    hosts.control('shape', rate);
    return watched(
      smpitune(['calibrate', '--json', '--auto-breakpoints', '-d', folder, ...hosts.openMpi], hosts.onA()),
    );
  };

  const { result } = await calibrate('1gbit', bench.folder());
  const large = result.validation.predictions.filter(
    ({ operation, sizeBytes }) => operation === 'roundTrip' && sizeBytes >= 2 ** 21,
  );
  const rates = large.map(({ sizeBytes, predictedSeconds }) => (2 * sizeBytes) / predictedSeconds / 1e6);
  bench.figure(`1 Gbit/s: simulated rate at ${large.at(-1).sizeBytes} B`, rates.at(-1), 'MB/s');
  bench.atMost(
    '1 Gbit/s: largest miss of 119.6 MB/s from 2 MiB up',
    100 * Math.max(...rates.map((rate) => Math.abs(rate / GIGABIT_MEGABYTES - 1))),
    3,
    '%',
  );

  const folder = bench.folder();
  const slow = await calibrate('100mbit', folder);
  const ends = ['PingPong', 'Recv', 'Isend']
    .map((name) => rowsOf(folder, name).at(-1))
    .map(([, , start, duration]) => Number(start) + Number(duration));
  bench.atMost('100 Mbit/s: measuring', Math.max(...ends), 30, 's');
  bench.atMost('100 Mbit/s: the whole command', slow.seconds, 60, 's');
  bench.figure('100 Mbit/s: largest size', slow.result.model.range.toBytes / 1e6, 'MB');
}
