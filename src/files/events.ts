// A rank's file of events, as native/record/events.h lays them out.
import { readFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { join } from 'node:path';
import { badFile, causeOf } from '../base/errors.js';

export interface CallEvent {
  name: string;
  /** A send goes to its peer, and a collective may have it as its root. */
  kind: 'send' | 'collective' | 'other';
  /** One more event of the same call. */
  continues: boolean;
  /** The seconds since the call before. */
  computing: number;
  seconds: number;
  peer: number;
  tag: number;
  bytes: number;
}

/** For a peer or a tag. */
export const ANY = -2;

const EVENT_BYTES = 36;
const LARGE_UNIT_BYTES = 1024;
/** The actions SEND, SSEND, BSEND and SENDRECV, and BARRIER. */
const [SENDS, FIRST_COLLECTIVE] = [[1, 2, 3, 5], 12];
const CONTINUES = 1;

export function callsPath(folder: string, rank: number): string {
  return join(folder, `rank-${rank}.calls`);
}

export function* readEvents(folder: string, rank: number, callNames: readonly string[]): Generator<CallEvent> {
  const path = callsPath(folder, rank);
  const view = viewOf(path);
  const isLittle = endianness() === 'LE';
  for (let start = 0; start < view.byteLength;) {
    const whole = (offset: number): number => view.getInt32(start + offset, isLittle);
    const name = start + EVENT_BYTES <= view.byteLength ? callNames[view.getUint16(start, isLittle)] : undefined;
    if (name === undefined || whole(4) < 0) throw badFile(path, `has no event at byte ${start}.`, 'Record again.');
    const action = view.getUint8(start + 2);
    yield {
      name,
      kind: SENDS.includes(action) ? 'send' : action >= FIRST_COLLECTIVE ? 'collective' : 'other',
      continues: (view.getUint8(start + 3) & CONTINUES) !== 0,
      computing: view.getFloat32(start + 8, isLittle),
      seconds: view.getFloat32(start + 12, isLittle),
      peer: whole(24),
      tag: whole(28),
      bytes: whole(32) < 0 ? -whole(32) * LARGE_UNIT_BYTES : whole(32),
    };
    start += EVENT_BYTES + 4 * whole(4);
  }
}

function viewOf(path: string): DataView {
  try {
    const { buffer, byteOffset, byteLength } = readFileSync(path);
    return new DataView(buffer, byteOffset, byteLength);
  } catch (error) {
    throw badFile(path, `cannot be read: ${causeOf(error)}.`, 'Copy the whole folder again, or record again.');
  }
}
