// Made-up recordings, for more ranks than a test machine has and for times that are known.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RecordingFolder } from '../../dist/files/recording.js';
import { ROOT } from './cli.js';
import { writeFiles } from './synthetic.js';

const EVENTS = readFileSync(join(ROOT, 'native/record/events.h'), 'utf8').replace(/\/\*[^]*?\*\//g, '');
const ACTIONS = /enum \{([^}]*)\} action/.exec(EVENTS)[1].match(/\w+/g);

export const AS_RECORDED = 2;

/** An event of a call that lasted no time. The other fields are those of events.h, and `list`. */
export const event = (name, action, fields) => ({ name: `MPI_${name}`, action, ...fields });

function encode(callNames, { name, action, list = [], flags = 0, computing = 0, seconds = 0, ...rest }) {
  const { comm = 0, slot = -1, peer = -1, tag = 0, bytes = 0 } = rest;
  return [
    Uint16Array.of(callNames.indexOf(name)),
    Uint8Array.of(ACTIONS.indexOf(action), flags),
    Int32Array.of(list.length),
    Float32Array.of(computing, seconds),
    Int32Array.of(comm, slot, peer, tag, bytes, ...list),
  ].map(({ buffer }) => Buffer.from(buffer));
}

export async function writeRecording(folder, ranks, eventsOf, ranksPerHost = 1) {
  const events = Array.from({ length: ranks }, (_, rank) => eventsOf(rank));
  const callNames = [...new Set(events.flat().map(({ name }) => name))];
  const ends = events.map((own, rank) => {
    writeFiles(folder, { [`rank-${rank}.calls`]: Buffer.concat(own.flatMap((one) => encode(callNames, one))) });
    const total = (key) => own.reduce((sum, one) => sum + (one[key] ?? 0), 0);
    const times = { seconds: total('computing') + total('seconds'), mpiSeconds: total('seconds') };
    return { ...times, calls: own.length, otherProcesses: 0, host: `h${Math.floor(rank / ranksPerHost)}`, callNames };
  });
  const about = { version: '', recordedAt: '', program: 'made-up', command: [], mpiVersion: '' };
  await new RecordingFolder(folder).seal(ends, about);
  return folder;
}
