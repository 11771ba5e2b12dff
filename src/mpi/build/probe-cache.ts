// The probe is run with the user's rights, so it is kept only where no other user can put a file.
import { lstatSync, mkdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { causeOf, SmpituneError } from '../../base/errors.js';
import type { Reporter } from '../../base/progress.js';

const GROUP_WRITES = 0o020;
const OTHERS_WRITE = 0o002;
const STICKY = 0o1000;

/** A folder of this user's own, inside `probeDir` or the user's cache. */
export function openProbeCache(probeDir: string | undefined, reporter: Reporter): string {
  if (probeDir !== undefined) return privateFolder(resolve(probeDir));
  try {
    // Home comes first because a cluster's nodes usually share it.
    return privateFolder(resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache')));
  } catch (error) {
    reporter.notice(`${causeOf(error)} The probe is built under ${tmpdir()} instead.`);
    return privateFolder(tmpdir());
  }
}

/** Throws unless the file or folder is the user's own, no link, and writable by nobody else. */
export function assertPrivate(path: string): void {
  const stats = lstatSync(path);
  if (stats.isSymbolicLink() || stats.uid !== userId() || stats.mode & (GROUP_WRITES | OTHERS_WRITE)) {
    throw unsafe(path, 'Remove it, or name a folder of your own with --probe-dir.');
  }
}

function privateFolder(parent: string): string {
  let folder: string;
  try {
    mkdirSync(parent, { recursive: true, mode: 0o700 });
    folder = join(realpathSync(parent), `smpitune-${userId()}`);
    assertNotReplaceable(dirname(folder));
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw error instanceof SmpituneError ? error : unwritableCache(parent, error);
  }
  assertPrivate(folder);
  return folder;
}

export function unwritableCache(folder: string, error: unknown): SmpituneError {
  const message = `The probe cannot be built in ${folder}: ${causeOf(error)}.`;
  return new SmpituneError('input', 'bad-probe-dir', message, 'Name a writable folder with --probe-dir.');
}

/** Whoever can rename entries in a folder above ours could swap ours for theirs between the check and the launch. */
function assertNotReplaceable(parent: string): void {
  const remedy = 'Run chmod go-w or chmod +t on it, or name a folder of your own with --probe-dir.';
  const stats = statSync(parent);
  if ((stats.uid !== userId() && stats.uid !== 0) || sharedWithGroup(stats)) throw unsafe(parent, remedy);
  // Higher up, a project's group and its owner are trusted: on most clusters every shared folder has them.
  for (let folder = parent; folder !== dirname(folder); folder = dirname(folder)) {
    const { mode } = statSync(folder);
    if (mode & OTHERS_WRITE && !(mode & STICKY)) throw unsafe(folder, remedy);
  }
}

/** A group with the user's own number is the private group that Debian and Red Hat give each user. */
function sharedWithGroup({ mode, gid }: Stats): boolean {
  return (mode & GROUP_WRITES) !== 0 && !(mode & STICKY) && gid !== userId();
}

function unsafe(path: string, remedy: string): SmpituneError {
  return new SmpituneError('input', 'unsafe-probe-dir', `Another user could plant a program in ${path}.`, remedy);
}

function userId(): number {
  return process.getuid?.() ?? 0;
}
