// Pairs each stretch of computing in a recording with the same stretch in a simulation of the program.
import { SmpituneError } from '../../base/errors.js';
import { counted } from '../../base/format.js';
import { at, groupBy } from '../../base/lists.js';
import { ANY, type CallEvent } from '../../files/events.js';

/** The computing between two calls, in seconds. */
export interface Stretch {
  rank: number;
  /** The calls before and after it. */
  from: string;
  to: string;
  /** How far into the rank's recorded computing it ends, from 0 to 1. */
  progress: number;
  real: number;
  /** The processor time that it took here. */
  simulated: number;
  /** Simulated time that no speed changes: sleeps, and operations that the program counts itself. */
  fixed: number;
  /** The recorder's cost for so many calls is in `real`. */
  calls: number;
}

export type EventsOf = (rank: number) => Iterable<CallEvent>;

/** A call that does not depend on the timing, with all that came since the last such call. */
interface Step {
  rank: number;
  from: string;
  call: CallEvent;
  computing: number;
  progress: number;
  /** Of a simulation: the fixed time. */
  seconds: number;
  calls: number;
  hasPolled: boolean;
  /** Could the timing have changed what the program did next? */
  isRace: boolean;
}

const POLL = /^MPI_(Test|Iprobe|Improbe|Request_get_status|Win_test|Parrived)/;
/** A program may wait only where its poll has failed, so waits and probes are not compared either. */
const WAIT = /^MPI_(Wait|Probe|Mprobe|Mrecv)/;
const WAIT_FOR_ANY = /^MPI_Wait(any|some)/;

/** Throws, and names the first difference, unless both made the same calls. */
export function matchStretches(ranks: number, recorded: EventsOf, simulated: EventsOf): Stretch[] {
  const all = Array.from({ length: ranks }, (_, rank) => rank);
  const stepsIn = (eventsOf: EventsOf): Step[] => all.flatMap((rank) => stepsOf(rank, eventsOf(rank)));
  const stretches: Stretch[][] = [];
  let [first, hasRace] = [undefined as { index: number; words: string } | undefined, false];
  for (const rank of all) {
    const [real, own] = [stepsOf(rank, recorded(rank)), stepsOf(rank, simulated(rank))];
    hasRace ||= [real, own].some((steps) => steps.some(({ isRace }) => isRace));
    const longer = real.length > own.length ? real : own;
    const index = longer.findIndex((_, place) => describe(real[place]) !== describe(own[place]));
    if (index < 0) stretches.push(inOrder(real, own));
    else if (index < (first?.index ?? Infinity))
      first = {
        index,
        words: `Call ${index + 1} of rank ${rank}, not counting waits and polls, is ${describe(real[index])} in the recording, and ${describe(own[index])} in the simulation.`,
      };
  }
  if (!first) return stretches.flat();
  if (!hasRace) throw callsDiffer(first.words);
  return inAnyOrder(stepsIn(recorded), stepsIn(simulated), first.words);
}

function stepsOf(rank: number, events: Iterable<CallEvent>): Step[] {
  const steps: Step[] = [];
  const fresh = { computing: 0, seconds: 0, calls: 0, hasPolled: false, isRace: false };
  let [since, total] = [{ ...fresh }, 0];
  for (const call of events) {
    if (call.continues) continue;
    const isPoll = POLL.test(call.name);
    total += call.computing;
    since.computing += call.computing;
    since.seconds += call.seconds;
    // Failed polls share an event, whose tag counts them.
    since.calls += isPoll ? Math.max(1, call.tag) : 1;
    since.hasPolled ||= isPoll;
    since.isRace ||= isPoll || call.tag === ANY || WAIT_FOR_ANY.test(call.name);
    if (isPoll || WAIT.test(call.name)) continue;
    steps.push({ rank, from: steps.at(-1)?.call.name ?? 'MPI_Init', call, progress: total, ...since });
    since = { ...fresh };
  }
  for (const step of steps) step.progress /= total || 1;
  return steps;
}

/** Only what is known as a call starts: a recording has what a receive got, and what a persistent request held. */
function describe(step: Step | undefined, withPeer = true): string {
  if (!step) return 'missing';
  const { name, kind, peer, bytes } = step.call;
  if (kind === 'other' || /^MPI_(Start|Isendrecv|I?barrier)/i.test(name)) return name;
  const where = peer < 0 || !withPeer ? '' : kind === 'send' ? ` to rank ${peer}` : ` with root ${peer}`;
  return `${name} of ${bytes} B${where}`;
}

/** A program that works between its polls does after them what is left. So such a stretch joins the next. */
function inOrder(real: readonly Step[], own: readonly Step[]): Stretch[] {
  const stretches: Stretch[] = [];
  let joins = false;
  real.forEach((step, index) => {
    const next = stretchOf(step, at(own, index));
    if (joins) {
      const last = at(stretches, -1);
      for (const key of ['real', 'simulated', 'fixed', 'calls'] as const) last[key] += next[key];
    } else stretches.push(next);
    // Where every stretch polls, two make a pair, or the whole run would be one.
    joins = !joins && (step.hasPolled || at(own, index).hasPolled);
  });
  return stretches;
}

/** A race may give a piece of work to another rank. Among the stretches before like calls, the longest are paired, and so on. */
function inAnyOrder(real: readonly Step[], own: readonly Step[], firstDifference: string): Stretch[] {
  const byCall = (steps: readonly Step[]): Map<string, Step[]> =>
    groupBy(
      steps.toSorted((a, b) => a.computing - b.computing),
      (step) => describe(step, false),
    );
  const [wanted, found] = [byCall(real), byCall(own)];
  return [...new Set([...wanted.keys(), ...found.keys()])].flatMap((call) => {
    const [some, others] = [wanted.get(call) ?? [], found.get(call) ?? []];
    if (some.length === others.length) return some.map((step, index) => stretchOf(step, at(others, index)));
    throw callsDiffer(
      `${firstDifference} That is not only another order: the recording has ${call} ${counted(some.length, 'time')}, and the simulation ${counted(others.length, 'time')}.`,
    );
  });
}

function stretchOf({ rank, from, call, progress, computing, calls }: Step, own: Step): Stretch {
  return { rank, from, to: call.name, progress, real: computing, simulated: own.computing, fixed: own.seconds, calls };
}

function callsDiffer(difference: string): SmpituneError {
  return new SmpituneError(
    'input',
    'calls-differ',
    `The program does not make the recorded calls, so its computing cannot be compared. ${difference}`,
    'Give it the arguments and the input of the recorded run. A program that steers by the clock needs a fixed count of steps.',
  );
}
