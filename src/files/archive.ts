// A zip, read in memory. Nothing is extracted to disk.
import { Unzip, UnzipInflate, unzipSync } from 'fflate';
import { badFile, SmpituneError } from '../base/errors.js';
import { MAX_ARCHIVE_BYTES, MAX_ARCHIVE_ENTRIES } from '../base/limits.js';
import { assertNoPointer, decodeText, readBytes, tooLarge, type Source } from './text.js';

/** Deflate expands at most a thousandfold, so one step cannot overshoot a limit by much. */
const STEP_BYTES = 16_384;

export function openArchive(path: string): Source {
  const bytes = readBytes(path, MAX_ARCHIVE_BYTES);
  assertNoPointer(path, Buffer.from(bytes.subarray(0, 100)).toString());
  const sizes = new Map<string, number>();
  let entries = 0;
  guarded(path, () =>
    unzipSync(bytes, {
      filter({ name, originalSize }) {
        if (++entries > MAX_ARCHIVE_ENTRIES) {
          throw badFile(path, `has more than the limit of ${MAX_ARCHIVE_ENTRIES} entries.`, 'Zip only the run.');
        }
        sizes.set(name, originalSize);
        return false;
      },
    }),
  );
  return {
    path,
    names: [...sizes.keys()].filter((name) => !name.startsWith('__MACOSX/')),
    read(name, limitBytes) {
      const label = `${path}/${name}`;
      const size = sizes.get(name) ?? 0;
      if (size > limitBytes) throw tooLarge(`${label} (unpacked)`, limitBytes);
      return decodeText(
        label,
        guarded(label, () => inflate(bytes, name, size)),
      );
    },
  };
}

/** Streams, because an entry may unpack to far more than the size that it declares. */
function inflate(archive: Uint8Array, name: string, declaredBytes: number): Buffer {
  const chunks: Uint8Array[] = [];
  const state = { total: 0, done: false };
  const unzip = new Unzip((entry) => {
    if (entry.name !== name) return;
    entry.ondata = (error, chunk, final) => {
      if (error) throw error;
      state.total += chunk.length;
      state.done = final || state.total > declaredBytes;
      chunks.push(chunk);
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  for (let offset = 0; offset < archive.length && !state.done; offset += STEP_BYTES) {
    unzip.push(archive.subarray(offset, offset + STEP_BYTES), offset + STEP_BYTES >= archive.length);
  }
  if (state.total !== declaredBytes) throw new Error('it does not unpack to its declared size');
  return Buffer.concat(chunks);
}

function guarded<T>(label: string, unpack: () => T): T {
  try {
    return unpack();
  } catch (error) {
    if (error instanceof SmpituneError) throw error;
    const cause = `is not a readable zip archive (${(error as Error).message}).`;
    throw badFile(label, cause, "Give a run's folder or a whole, unencrypted zip of one.");
  }
}
