import type { Thresholds } from '../../base/schema/common.js';
import type { Search, UnstableRange } from '../../base/schema/search.js';
import { confirm, type Boundary } from './confirm.js';
import { Inquiry } from './inquiry.js';
import { locate } from './locate.js';
import { Notebook } from './notebook.js';
import type { WithOracle } from './oracle.js';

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

  const { detached, eager, waits } = await withOracle(async (oracle) => {
    const inquiry = new Inquiry(oracle, notebook);
    const { detached, eager } = await confirmBoth(inquiry, first, end);
    if (detached.value < end) return { detached, eager, waits: await locateWaiting(inquiry, detached.from) };
    // No size blocks a receiver that polls, so one that computes decides. But what is eager never blocks.
    const waits = await locateWaiting(inquiry, eager.from);
    const beyond = Math.min(maxBytes, eager.from === eager.to ? eager.to : 2 * eager.to);
    if (eager.value === end || waits < eager.from || !(await inquiry.has('send-to-busy', beyond, 'firm')))
      return { detached: eager, eager, waits };
    const found = await locate(inquiry, 'send-to-busy', { low: beyond, high: end });
    return { detached: await confirm(inquiry, 'send-to-busy', found, end), eager, waits: end };
  });

  const orNull = (size: number): number | null => (size >= end ? null : size);
  const unstable = ({ from, to }: Boundary): UnstableRange | null =>
    from === to ? null : { fromBytes: from, toBytes: orNull(to) };
  return {
    thresholds: { asyncSmall: orNull(eager.value), sendIsDetached: orNull(detached.value) },
    search: {
      maxBytes,
      unstable: { asyncSmall: unstable(eager), sendIsDetached: unstable(detached) },
      waitsForBusyReceiver: waits < detached.from ? { fromBytes: waits, toBytes: detached.value - 1 } : null,
      evidence: notebook.evidence,
    },
  };
}

async function confirmBoth(
  inquiry: Inquiry,
  first: Record<'detached' | 'eager', number>,
  end: number,
): Promise<Record<'detached' | 'eager', Boundary>> {
  const detached = await confirm(inquiry, 'send-returns', first.detached, end);
  // Where one switch ends both behaviours, its instability is that of both.
  if (first.eager === first.detached && detached.from !== detached.to) return { detached, eager: detached };
  const eager = await confirm(inquiry, 'eager', Math.min(first.eager, detached.value), detached.value);
  return { detached, eager: { ...eager, to: Math.max(eager.to, first.eager) } };
}

/** The smallest size below `top` whose send waits for a receiver that computes, or else `top`. Most MPIs have none. */
async function locateWaiting(inquiry: Inquiry, top: number): Promise<number> {
  if (top === 0 || (await inquiry.has('send-to-busy', top - 1, 'retry'))) return top;
  return locate(inquiry, 'send-to-busy', { low: -1, high: top }, 'long');
}
