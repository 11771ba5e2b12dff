import test from 'ava';
import { nightlyCheck } from '../helpers/thresholds.js';
import { onTwoHosts } from '../helpers/two-hosts.js';

onTwoHosts(test)("the manual's nightly check, as printed, fails on a link at half the rate", async (t, hosts) => {
  const check = await nightlyCheck(t, hosts);
  hosts.control('shape', '400mbit', '2k');
  t.regex((await check(hosts.openMpi.slice(1))).all, /Stored the baseline/);
  hosts.control('shape', '200mbit', '2k');
  const { exitCode, all } = await check(hosts.openMpi.slice(1));
  t.is(exitCode, 3, all);
  t.regex(all, /DIFFERENT[^]*The nodes have changed/);
});
