import { at } from '../../base/lists.js';
import { THRESHOLD_KEYS } from '../../base/protocols.js';
import type { Thresholds } from '../../base/schema/common.js';
import type { Search, UnstableRange } from '../../base/schema/search.js';
import { confirm, type Boundary } from './confirm.js';
import { Inquiry } from './inquiry.js';
import { locate } from './locate.js';
import { Notebook } from './notebook.js';
import type { QuestionKind, WithOracle } from './oracle.js';
import { mayBeEqual } from './ranges.js';

/** A switch that buffers set moves by this much between tries, so an unstable one that is this close is the same. */
const UNSTABLE_FACTOR = 2;

type Located = Record<'detached' | 'eager', number>;

interface Confirmed {
  thresholds: Thresholds;
  search: Search;
}

/** Finds MPI_Send's thresholds in one launch, and confirms them in another. Those of MPI_Isend take a third if they differ. */
export async function searchThresholds(
  withOracle: WithOracle,
  maxBytes: number,
): Promise<Confirmed & { isendThresholds: Thresholds }> {
  const [ofSend, ofIsend] = [new Notebook(), new Notebook()];
  const end = maxBytes + 1;

  const located = await withOracle((oracle) => locateBoth(new Inquiry(oracle, ofSend), end));
  const { send, other } = await withOracle(async (oracle) => {
    const send = await confirmCall(new Inquiry(oracle, ofSend), located, maxBytes);
    ofIsend.holdSeconds = ofSend.holdSeconds;
    const inquiry = new Inquiry(oracle, ofIsend, 'isend');
    return {
      send,
      other: (await holdsOnBothSides(inquiry, located, send.search)) ? undefined : await locateBoth(inquiry, end),
    };
  });
  const own =
    other && (await withOracle((oracle) => confirmCall(new Inquiry(oracle, ofIsend, 'isend'), other, maxBytes)));
  const isend = own && !areOneSwitch(send, own) ? own : send;
  return {
    thresholds: send.thresholds,
    isendThresholds: isend.thresholds,
    search: { ...send.search, isend: { unstable: isend.search.unstable, evidence: ofIsend.evidence } },
  };
}

async function locateBoth(inquiry: Inquiry, end: number): Promise<Located> {
  const detached = await locate(inquiry, 'send-returns', { low: -1, high: end });
  // Only a send that returns can be eager, and most MPIs have no size in between.
  if (detached === 0 || (await inquiry.has('eager', detached - 1, 'firm'))) return { detached, eager: detached };
  return { detached, eager: await locate(inquiry, 'eager', { low: -1, high: detached - 1 }) };
}

/** Most MPIs switch at the same sizes for every call, which these few questions show without a bisection. */
async function holdsOnBothSides(
  inquiry: Inquiry,
  { detached, eager }: Located,
  { maxBytes, unstable }: Search,
): Promise<boolean> {
  const switchesAt = async (
    question: QuestionKind,
    threshold: number,
    range: UnstableRange | null,
    top: number,
  ): Promise<boolean> => {
    const sides =
      range && threshold <= maxBytes
        ? [Math.floor(range.fromBytes / UNSTABLE_FACTOR), UNSTABLE_FACTOR * (range.toBytes ?? top)]
        : [threshold - 1, threshold];
    const sizes = sides.filter((size) => size >= 0 && size < top);
    return (await inquiry.test(question, sizes, 'firm')).every((yes, index) => yes === at(sizes, index) < threshold);
  };
  return (
    (await switchesAt('send-returns', detached, unstable.sendIsDetached, maxBytes + 1)) &&
    (await switchesAt('eager', eager, unstable.asyncSmall, detached))
  );
}

function areOneSwitch(a: Confirmed, b: Confirmed): boolean {
  return THRESHOLD_KEYS.every((key) =>
    mayBeEqual(a, b, key, (a.search.unstable[key] ?? b.search.unstable[key]) ? UNSTABLE_FACTOR : 1),
  );
}

async function confirmCall(inquiry: Inquiry, first: Located, maxBytes: number): Promise<Confirmed> {
  const end = maxBytes + 1;
  const { detached, eager, waits } = await confirmWithBusyReceiver(inquiry, first, end);
  const orNull = (size: number): number | null => (size >= end ? null : size);
  const unstable = ({ from, to }: Boundary): UnstableRange | null =>
    from === to ? null : { fromBytes: from, toBytes: orNull(to) };
  return {
    thresholds: { asyncSmall: orNull(eager.value), sendIsDetached: orNull(detached.value) },
    search: {
      maxBytes,
      unstable: { asyncSmall: unstable(eager), sendIsDetached: unstable(detached) },
      waitsForBusyReceiver: waits < detached.from ? { fromBytes: waits, toBytes: detached.value - 1 } : null,
      evidence: inquiry.notebook.evidence,
    },
  };
}

async function confirmWithBusyReceiver(
  inquiry: Inquiry,
  first: Located,
  end: number,
): Promise<Record<'detached' | 'eager', Boundary> & { waits: number }> {
  const { detached, eager } = await confirmBoth(inquiry, first, end);
  if (detached.value < end) return { detached, eager, waits: await locateWaiting(inquiry, detached.from) };
  // No size waits for a receiver that polls, so one that computes decides. But what is eager is never a rendezvous.
  const waits = await locateWaiting(inquiry, eager.from);
  const beyond = Math.min(end - 1, eager.from === eager.to ? eager.to : 2 * eager.to);
  if (eager.value === end || waits < eager.from || !(await inquiry.has('send-to-busy', beyond, 'firm')))
    return { detached: eager, eager, waits };
  const found = await locate(inquiry, 'send-to-busy', { low: beyond, high: end });
  return { detached: await confirm(inquiry, 'send-to-busy', found, end), eager, waits: end };
}

async function confirmBoth(
  inquiry: Inquiry,
  first: Located,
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
