import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formulaFor } from '../../dist/platform/classic/formula.js';
import { fit } from '../../dist/tasks/fit.js';
import { scratch } from './cli.js';
import { assertClose, simulateRoundTrips } from './simgrid.js';
import { PLAIN, runFiles, writeFiles } from './synthetic.js';

const SIZES = [0, 1, 1000, 5000, 30_000, 100_000, 4e6];

export const zone = (body, routing = 'Full') => `<zone id="z" routing="${routing}">${body}</zone>`;
export const hostsNamed = (...names) => names.map((name) => `<host id="${name}" speed="1Gf"/>`).join('');
export const link = (id, attributes = 'bandwidth="1GBps" latency="3us"') => `<link id="${id}" ${attributes}/>`;
export const route = (from, to, id) => `<route src="${from}" dst="${to}"><link_ctn id="${id}"/></route>`;
export const oneLink = (attributes) =>
  zone(hostsNamed('node-0', 'node-1') + link('l', attributes) + route('node-0', 'node-1', 'l'));
export const rack = (attributes = '', nodes = 8) =>
  `<cluster id="rack" prefix="n" suffix="" radical="0-${nodes - 1}" speed="2Gf" bw="2GBps" lat="3us" ${attributes}/>`;

/** A fitted run, a platform, and the arguments that apply the one to the other. */
export async function setUp(t, platform) {
  const run = writeFiles(scratch(t), { ...runFiles(), 'mine.xml': platform });
  const calibrated = await fit(run, PLAIN);
  const [input, output] = [join(run, 'mine.xml'), join(run, 'new.xml')];
  return { run, calibrated, input, output, args: ['apply', run, input, '-o', output] };
}

/** In the real SimGrid, these hosts of the output have the calibrated round trips. */
export async function assertExact(t, { calibrated, output }, hosts, tolerance = 0.001) {
  const formula = formulaFor(calibrated.settings, calibrated.route);
  const simulated = await simulateRoundTrips(readFileSync(output, 'utf8'), SIZES, hosts);
  assertClose(
    t,
    SIZES,
    simulated,
    SIZES.map((size) => formula('roundTrip', size)),
    tolerance,
  );
}
