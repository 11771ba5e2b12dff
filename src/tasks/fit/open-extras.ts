// Measurements from elsewhere that a fit can take in.
import { badFile, badOption, SmpituneError } from '../../base/errors.js';
import { countHosts } from '../../base/layout.js';
import type { Reporter } from '../../base/progress.js';
import { readLoadTest, type LoadTest } from '../../files/foreign/load-test.js';
import type { Run } from '../../files/run.js';
import { openSource } from '../../files/source.js';
import type { SameHost } from '../../base/schema/result.js';
import { SAME_HOST_LABEL } from '../shared/analyse.js';
import { loadResult } from '../shared/load-result.js';

export async function openLoadTest(path: string, { manifest }: Run, reporter: Reporter): Promise<LoadTest> {
  if (manifest?.layout) throw badOption('The run has its own saturation, from --cluster.', 'Leave out --saturation.');
  return readLoadTest(await openSource(path), reporter.warn);
}

/** Any run whose result can be loaded. Of one on all the ranks, its pair within a host. */
export async function openSameHost(path: string, reporter: Reporter): Promise<SameHost> {
  const { result } = await loadResult(path, undefined, reporter.within(SAME_HOST_LABEL)).catch((error: unknown) => {
    const unfitted = error instanceof SmpituneError && error.code === 'no-thresholds';
    throw unfitted
      ? error.withAdvice(`Those are for ${path} alone: fit it first, and give --same-host the result's folder.`)
      : error;
  });
  const { thresholds, isendThresholds, search, hosts, model } = result.sameHost ?? result;
  if (countHosts(hosts) <= 1) return { thresholds, isendThresholds, search, hosts, model };
  throw badFile(
    path,
    `it was measured between ${hosts.join(' and ')}, not within one host.`,
    'Give --same-host a run of calibrate with both ranks on one host.',
  );
}
