/** What differs between launchers. To support another, add an entry here. */
export interface Family {
  name: string;
  /** Matches the output of `--version`. */
  version?: RegExp;
  /** Matches the real path, after links, of a launcher that does not say what it is. */
  path?: RegExp;
  /** Matches the version of this launcher's own MPI library. */
  library?: RegExp;
  /** Capture the release's number from what the launcher and the library say, where the two should agree. */
  releases?: { launcher: RegExp; library: RegExp };
  /** Compilers to try after the one that is named like the launcher. */
  compilers: string[];
  /** What has its compiler and its headers, where those are not Debian's. */
  developmentPackage?: string;
  defaultArgs: string[];
  /** Flags whose value is a host file, and flags whose value is a list of hosts. */
  hostFileFlags: string[];
  hostListFlags: string[];
  /** Matches an argument, alone or with the next after a space, by which the user has chosen where ranks go. */
  mapping?: RegExp;
  /** Matches the name of an environment variable that does the same. */
  mappingVariable?: RegExp;
  /** The batch system's list of hosts starts with the one that launches, which runs no rank. */
  listsLaunchNode?: boolean;
  /** Puts one rank on each host. */
  spreadArgs?: string[];
  /** Variables that a launch with these arguments needs, unless the user has set them. */
  environment?: (args: readonly string[]) => Record<string, string>;
  /** What else to check when the ranks do not start. */
  silenceHint?: string;
  /** Goes before the user's arguments in every launch. */
  leadingArgs?: string[];
  /** Goes after the probe's arguments when it answers the protocol questions. */
  questionArgs?: string[];
}

const COMMON = { compilers: ['mpicc'], defaultArgs: ['-np', '2'], hostFileFlags: [], hostListFlags: [] };

export const OPEN_MPI: Family = {
  ...COMMON,
  name: 'Open MPI',
  path: /\/(orterun|prterun|mpirun\.openmpi)$/,
  version: /Open MPI|OpenRTE/,
  library: /Open MPI|Spectrum/,
  releases: { launcher: /\((?:Open MPI|OpenRTE)\) ([\d.]+)/, library: /^Open MPI v([\d.]+)/ },
  hostFileFlags: ['hostfile', 'machinefile', 'default-hostfile'],
  hostListFlags: ['H', 'host'],
  mapping: /^--?(map-?by|N|npernode|pernode|npersocket|ppr|rankfile|rf|by(node|slot|core))(=|$)|^rmaps/,
  mappingVariable: /^(OMPI|PRTE)_MCA_rmaps_.*(mapping_policy|rank_file_path)$/,
  spreadArgs: ['--map-by', 'node'],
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
  library: /Intel/,
  developmentPackage: 'intel-oneapi-mpi-devel, impi-devel',
  mappingVariable: /^I_MPI_PERHOST$/,
  // In a scheduler's job, it otherwise ignores the mapping.
  environment: (args): Record<string, string> =>
    args.some((arg) => HYDRA.mapping.test(arg)) ? { I_MPI_JOB_RESPECT_PROCESS_PLACEMENT: '0' } : {},
};

const MPICH: Family = {
  ...HYDRA,
  name: 'MPICH',
  path: /\/mpiexec\.hydra$/,
  version: /HYDRA/,
  library: /MPICH|MVAPICH/,
  releases: { launcher: /Version:\s+([\d.]+)/, library: /^MPICH Version: ([\d.]+)/ },
};

export const SRUN: Family = {
  ...COMMON,
  name: 'Slurm',
  path: /\/srun$/,
  version: /^slurm/m,
  defaultArgs: ['-n', '2'],
  hostFileFlags: ['F', 'nodefile'],
  hostListFlags: ['w', 'nodelist'],
  mapping: /^--(ntasks-per-node|tasks-per-node|distribution)(=|$)|^-m|^(-N ?|--nodes[= ])1(-1)?$/,
  spreadArgs: ['--ntasks-per-node=1'],
  // By default every task gets a copy of standard input, and one that never reads it blocks the rest in the end.
  leadingArgs: ['--input=0'],
  silenceHint: 'Slurm is also silent while another step holds the CPUs: see squeue -s, and try --overlap.',
};

const PALS: Family = {
  ...COMMON,
  name: 'Cray PALS',
  path: /\/pals\//,
  version: /^(mpiexec|mpirun|aprun) version [\d.]+ revision/m,
  compilers: ['mpicc', 'cc'],
  defaultArgs: ['-n', '2'],
  hostFileFlags: ['hostfile'],
  hostListFlags: ['hosts'],
  mapping: /^--?(ppn|N)(=|$)/,
  spreadArgs: ['--ppn', '1'],
};

const JSRUN: Family = { ...COMMON, name: 'jsrun', path: /\/jsrun$/, version: /^jsrun\b/m, listsLaunchNode: true };

export const SMPIRUN: Family = {
  ...COMMON,
  name: 'SimGrid',
  path: /\/smpirun$/,
  version: /SimGrid/,
  compilers: ['smpicc'],
  // The probe's own computing is no part of what it measures.
  leadingArgs: ['--cfg=smpi/simulate-computation:no'],
  // With the default of 100 µs, a message can arrive during the first MPI_Test and so look eager. With no time at all, one
  // that the compiled platform has delivered would not be found.
  questionArgs: ['--cfg=smpi/test:1e-8', '--cfg=smpi/grow-injected-times:no'],
};

export const UNKNOWN: Family = { ...COMMON, name: 'unknown' };

export const FAMILIES: readonly Family[] = [JSRUN, OPEN_MPI, PALS, INTEL_MPI, MPICH, SRUN, SMPIRUN];
