// calibrate --cluster on full nodes, with the real SimGrid standing for the cluster.
import test from 'ava';
import { join } from 'node:path';
import { codes, editFile, json, ONLY_XML, readJson } from '../../helpers/cli.js';
import { ratiosOnNodes, simulatedNodes } from '../../helpers/nodes.js';

test("learns a node's memory and card, and finishes a run that was cut before it timed them", async (t) => {
  const cluster = simulatedNodes(t, 1, 2, 8, '--no-validate');
  const { run } = cluster;
  const whole = await json(cluster.args);
  t.like(whole, { crowd: null, model: { cluster: { isOneMachine: false } }, unseenScores: { upTo: '2x8' } });
  t.false(codes(whole).includes('link-not-filled'));
  const layouts = [
    [2, 8],
    [1, 4],
    [1, 6],
  ];
  for (const [name, ratio] of Object.entries(await ratiosOnNodes(cluster, layouts, 20)))
    t.true(Math.abs(Math.log(ratio)) < Math.log(1.15), `${name}: ${ratio}`);

  const { wholeHosts, ...manifest } = readJson(run, 'calibration_run.json');
  editFile(join(run, 'calibration_run.json'), () =>
    JSON.stringify({ ...manifest, wholeHosts: { seconds: wholeHosts.seconds } }),
  );
  const partial = await json(['fit', run, ...ONLY_XML]);
  t.true(['partial-run', 'link-not-filled'].every((code) => codes(partial).includes(code)));
  t.true(partial.validation.doubts.some(({ code }) => code === 'untimed-cores'));
  const resumed = await json(['calibrate', '--resume', '-d', run, ...ONLY_XML]);
  t.deepEqual(resumed.model.layouts, whole.model.layouts);
});
