/** MPI counts and SimGrid's limits are 32-bit integers. */
export const MAX_MESSAGE_BYTES = 2 ** 31 - 1;

// Each limit below is far above real use: a public cluster run has 66,200 rows in 2.4 MB.

export const MAX_TIMINGS_BYTES = 256 * 2 ** 20;
export const MAX_ROWS = 5_000_000;
export const MAX_LINE_CHARACTERS = 10_000;

/** For configs, platforms, size files, breakpoints files and JSON. */
export const MAX_DOCUMENT_BYTES = 64 * 2 ** 20;
/** A file of that size is read within a second. */
export const MAX_TOPOLOGY_BYTES = 4 * 2 ** 20;
export const MAX_XML_DEPTH = 64;

export const MAX_ARCHIVE_BYTES = 2 ** 30;
export const MAX_ARCHIVE_ENTRIES = 50_000;

export const MAX_HOSTS = 1_000_000;
export const MAX_CORES = 2_000_000;
export const MAX_BREAKPOINTS = 1000;
export const MAX_ITERATIONS = 10_000;
export const MAX_PLAN_BURSTS = 1_000_000;

/** Of a core. A rank that shares its core gets about half of it. */
export const MIN_CPU_SHARE = 0.75;
