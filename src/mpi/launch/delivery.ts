// Gets the probe to nodes that cannot see it, inside the command that starts it. That works with any launcher.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

/** Linux allows 128 KiB in one argument. */
const MAX_ARGUMENT_CHARACTERS = 120_000;

// One line with no single quote, for launchers that pass arguments line by line or quote them badly. It opens no
// descriptor of its own: Hydra talks to a rank on one that it chose.
// Running the copy with no argument shows whether its folder allows programs.
const UNPACK = [
  'leave() { rm -f "$copy"; exit 1; }; trap leave HUP INT TERM;',
  'for folder in "${TMPDIR:-/tmp}" /tmp /dev/shm .; do',
  'copy=$(mktemp "$folder/smpitune-XXXXXXXX" 2>/dev/null) || continue;',
  'printf %s "$0" | base64 -d | gzip -d >"$copy" && chmod u+x "$copy" && "$copy" &&',
  'export SMPITUNE_COPY="$copy" && exec "$copy" "$@";',
  'rm -f "$copy";',
  'done;',
  'echo smpitune: the probe cannot be unpacked >&2; exit 127',
].join(' ');

/** The words that unpack and start the probe, which then removes its copy. Undefined if it is too large for that. */
export function packedProgram(probe: string): string[] | undefined {
  const packed = gzipSync(readFileSync(probe)).toString('base64');
  return packed.length <= MAX_ARGUMENT_CHARACTERS ? ['sh', '-c', UNPACK, packed] : undefined;
}
