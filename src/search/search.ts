import type { Thresholds } from '../schema/common.js';
import type { Search, UnstableRange } from '../schema/search.js';
import { confirm, type Boundary } from './confirm.js';
import { Inquiry } from './inquiry.js';
import { locate } from './locate.js';
import { Notebook } from './notebook.js';
import type { WithOracle } from './oracle.js';

export const DEFAULT_SEARCH_BYTES = 16 * 2 ** 20;

/** Finds both thresholds in one launch and confirms them in another. */
export async function searchThresholds(
  withOracle: WithOracle,
  maxBytes: number,
): Promise<{ thresholds: Thresholds; search: Search }> {
  const notebook = new Notebook();
  const end = maxBytes + 1;

  const first = await withOracle(async (oracle) => {
    const inquiry = new Inquiry(oracle, notebook);
    const detached = await locate(inquiry, 'send-returns', { low: -1, high: end });
    // Only a send that returns can be eager, and most MPIs have no size in between.
    if (detached === 0 || (await inquiry.has('eager', detached - 1, 'firm'))) return { detached, eager: detached };
    return { detached, eager: await locate(inquiry, 'eager', { low: -1, high: detached - 1 }) };
  });

  const { detached, eager } = await withOracle(async (oracle) => {
    const inquiry = new Inquiry(oracle, notebook);
    const detached = await confirm(inquiry, 'send-returns', first.detached, end);
    // Where one switch ends both behaviours, its instability is that of both.
    if (first.eager === first.detached && detached.from !== detached.to) return { detached, eager: detached };
    const eager = await confirm(inquiry, 'eager', Math.min(first.eager, detached.value), detached.value);
    eager.to = Math.max(eager.to, first.eager);
    return { detached, eager };
  });

  const orNull = (size: number): number | null => (size >= end ? null : size);
  const unstable = ({ from, to }: Boundary): UnstableRange | null =>
    from === to ? null : { fromBytes: from, toBytes: orNull(to) };
  return {
    thresholds: { asyncSmall: orNull(eager.value), sendIsDetached: orNull(detached.value) },
    search: {
      maxBytes,
      unstable: { asyncSmall: unstable(eager), sendIsDetached: unstable(detached) },
      evidence: notebook.evidence,
    },
  };
}
