import test from 'ava';
import fc from 'fast-check';
import { Reporter } from '../../dist/base/progress.js';
import { formatLayout } from '../../dist/base/series.js';
import { typicalPartner } from '../../dist/measure/cores.js';
import { timeWholeHosts, wholeHostSeries } from '../../dist/measure/whole-hosts.js';

const seriesOn = (perHost, leftOut) =>
  wholeHostSeries({ hostOfRank: perHost.flatMap((ranks, host) => Array(ranks).fill(host)), leftOut });
const layoutsOf = (all, name) => all.filter(({ pattern }) => pattern === name).map(formatLayout);

/** Answers each request with `secondsOf`, and keeps what it was asked. */
function fakeSession(secondsOf) {
  const asked = [];
  const answer = (request) => {
    asked.push({ ...request, seconds: secondsOf(request, asked.length) });
    return [0, asked.at(-1).seconds];
  };
  return { asked, hello: { mpiVersion: 'Fake' }, run: async (requests) => requests.map(answer) };
}

test('times one host as it fills, and then more and more whole hosts', (t) => {
  const all = seriesOn([24, 24, 24, 24, 24, 24, 7], [2]);
  t.deepEqual(layoutsOf(all, 'Sendrecv'), ['1x4', '1x8', '1x16', '1x24', '2x24', '4x24', '5x24']);
  t.deepEqual(layoutsOf(all, 'Window'), ['2x2', '2x4', '2x8', '2x16', '2x24']);
  t.deepEqual(layoutsOf(all, 'Alltoall'), ['1x24', '2x24', '4x24', '5x24']);
  t.deepEqual(layoutsOf(seriesOn([8]), 'Window'), []);
  t.deepEqual(seriesOn([2, 2, 2]), []);

  const large = seriesOn(Array(64).fill(128));
  t.is(layoutsOf(large, 'Allreduce').at(-1), '8x128');
  t.is(layoutsOf(large, 'Alltoall').at(-1), '2x128');
});

test("keeps to the budget and a host's memory on any cluster, and says what it left out", async (t) => {
  const drawn = fc.record({
    hosts: fc.integer({ min: 1, max: 40 }),
    cores: fc.integer({ min: 3, max: 192 }),
    rate: fc.constantFrom(1e8, 1e9, 1e10, 1e11),
    budget: fc.integer({ min: 2, max: 60 }),
  });
  const property = fc.asyncProperty(drawn, async ({ hosts, cores, rate, budget }) => {
    const session = fakeSession(({ sizeBytes, slots }) => 5e-6 + (sizeBytes * slots * cores) / rate);
    const all = seriesOn(Array(hosts).fill(cores));
    const { tables, warning } = await timeWholeHosts(session, all, budget, 2 ** 26);
    const spent = session.asked.reduce((sum, { calls, seconds }) => sum + (calls + 2) * seconds, 0);
    const ring = tables.find(({ pattern, ranks }) => pattern === 'Sendrecv' && ranks === cores);
    return (
      spent <= budget &&
      session.asked.every(({ sizeBytes, slots, team }) => sizeBytes * slots * (-team % 65_536) <= 2 ** 30) &&
      tables.every(({ rows }) => rows.length > 0) &&
      (ring.rows.at(-1).sizeBytes >= 2 ** 21 || warning?.code === 'budget-cut')
    );
  });
  await t.notThrowsAsync(fc.assert(property, { seed: 1, numRuns: 60 }));
});

test('a stall is in no table, and no size is above those of the run', async (t) => {
  const session = fakeSession((_, index) => (index % 41 === 0 ? 1e-2 : 1e-5));
  const { tables, warning } = await timeWholeHosts(session, seriesOn([4, 4]), 100, 4096);
  const rows = tables.flatMap((table) => table.rows);
  t.deepEqual([...new Set(rows.map(({ seconds }) => seconds))], [1e-5]);
  t.is(Math.max(...rows.map(({ sizeBytes }) => sizeBytes)), 2048);
  t.is(warning, undefined);
});

test('the pair within a host is a typical distance apart, or else the first two ranks', async (t) => {
  const ranks = Array.from({ length: 128 }, (_, place) => 2 * place);
  const partnerWith = (secondsOf) => {
    const answer = ({ calls, ranks: [rank] }) =>
      Array(calls)
        .fill([0, secondsOf(rank / 2)])
        .flat();
    const session = { run: async (requests) => requests.map(answer) };
    return typicalPartner(session, ranks, new Reporter());
  };
  t.is(await partnerWith((place) => (place < 4 ? 0.7e-6 : place < 64 ? 1.5e-6 : 2.5e-6)), 16);
  t.is(await partnerWith((place) => 1e-6 - 1e-9 * place), 2);
});
