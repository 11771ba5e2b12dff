/** What differs between launchers. To support another, add an entry here. */
export interface Family {
  name: string;
  /** Matches the launcher's real path, after links. */
  path?: RegExp;
  /** Matches the output of `--version`. */
  version?: RegExp;
  /** Matches the version of an MPI library that this launcher can start. */
  library?: RegExp;
  /** Compilers to try after the one that is named like the launcher. */
  compilers: string[];
  defaultArgs: string[];
  /** Flags whose value is a host file, and flags whose value is a list of hosts. */
  hostFileFlags: string[];
  hostListFlags: string[];
  /** Matches an argument by which the user has chosen where ranks go. */
  mapping?: RegExp;
  /** Matches the name of an environment variable that does the same. */
  mappingVariable?: RegExp;
  /** Puts one rank on each host. */
  spreadArgs?: string[];
  /** Ways to have the launcher copy the probe to the nodes, to be tried in order. */
  copies?: ((probe: string) => Copy)[];
  /** Goes before the user's arguments in every launch. */
  leadingArgs?: string[];
  /** Goes after the probe's arguments when it answers the protocol questions. */
  questionArgs?: string[];
}

export interface Copy {
  args: string[];
  /** The words that start the copy. */
  program: string[];
}

const COMMON = { compilers: ['mpicc'], defaultArgs: ['-np', '2'], hostFileFlags: [], hostListFlags: [] };

export const OPEN_MPI: Family = {
  ...COMMON,
  name: 'Open MPI',
  path: /\/(orterun|prterun|mpirun\.openmpi)$/,
  version: /Open MPI|OpenRTE/,
  library: /Open MPI|Spectrum/,
  hostFileFlags: ['hostfile', 'machinefile', 'default-hostfile'],
  hostListFlags: ['H', 'host'],
  mapping: /^--?(map-by|N|npernode|pernode|npersocket|ppr|rankfile|rf|by(node|slot|core))(=|$)|^rmaps/,
  mappingVariable: /^(OMPI|PRTE)_MCA_rmaps_.*(mapping_policy|rank_file_path)$/,
  spreadArgs: ['--map-by', 'node'],
  copies: [
    (probe) => ({ args: ['--preload-binary'], program: [probe] }),
    // Version 4.1 looks for that copy in the wrong folder. A copied data file arrives, but not as a program.
    (probe) => ({
      args: ['--preload-files', probe, '--set-cwd-to-session-dir'],
      program: ['sh', '-c', 'chmod u+x "$0" && exec "$0" "$@"', `.${probe}`],
    }),
  ],
};

const HYDRA = {
  ...COMMON,
  hostFileFlags: ['f', 'hostfile', 'machinefile', 'machine'],
  hostListFlags: ['hosts', 'host', 'hostlist'],
  mapping: /^--?(ppn|perhost|grr|rr|rankmap)(=|$)/,
  spreadArgs: ['-ppn', '1'],
};

const INTEL_MPI: Family = {
  ...HYDRA,
  name: 'Intel MPI',
  path: /\/(intel|oneapi|impi)\/.*mpi(run|exec)[^/]*$/,
  version: /Intel\(R\) MPI/,
  library: /Intel|MPICH/,
  mappingVariable: /^I_MPI_PERHOST$/,
};

const MPICH: Family = {
  ...HYDRA,
  name: 'MPICH',
  path: /\/mpiexec\.hydra$/,
  version: /HYDRA/,
  library: /MPICH|MVAPICH|Intel/,
};

const SRUN: Family = {
  ...COMMON,
  name: 'Slurm',
  path: /\/srun$/,
  version: /^slurm/m,
  defaultArgs: ['-n', '2'],
  hostFileFlags: ['F', 'nodefile'],
  hostListFlags: ['w', 'nodelist'],
  mapping: /^--(ntasks-per-node|tasks-per-node|distribution)(=|$)|^-m|^(-N|--nodes=)1$/,
  spreadArgs: ['--ntasks-per-node=1'],
  // By default every task gets a copy of standard input, and one that never reads it blocks the rest in the end.
  leadingArgs: ['--input=0'],
  copies: [(probe) => ({ args: ['--bcast'], program: [probe] })],
};

/** PALS copies the program by default. */
const PALS: Family = {
  ...COMMON,
  name: 'Cray PALS',
  path: /\/pals\//,
  version: /^(mpiexec|mpirun|aprun) version [\d.]+ revision/m,
  compilers: ['cc'],
  defaultArgs: ['-n', '2'],
  hostFileFlags: ['hostfile'],
  hostListFlags: ['hosts'],
  mapping: /^--?(ppn|N)(=|$)/,
  spreadArgs: ['--ppn', '1'],
};

const SMPIRUN: Family = {
  ...COMMON,
  name: 'SimGrid',
  path: /\/smpirun$/,
  version: /SimGrid/,
  compilers: ['smpicc'],
  // The probe's own computing is no part of what it measures.
  leadingArgs: ['--cfg=smpi/simulate-computation:no'],
  // With the default of 100 µs, a message can arrive during the first MPI_Test and so look eager.
  questionArgs: ['--cfg=smpi/test:0'],
};

export const UNKNOWN: Family = { ...COMMON, name: 'unknown' };

export const FAMILIES: readonly Family[] = [OPEN_MPI, PALS, INTEL_MPI, MPICH, SRUN, SMPIRUN];
