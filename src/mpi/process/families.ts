/** What differs between launchers. To support another, add an entry here. */
export interface Family {
  name: string;
  /** Matches the output of `--version`. */
  version?: RegExp;
  /** Matches the real path, after links, of a launcher that does not say what it is. */
  path?: RegExp;
  /** It is known by its path alone, and never asked for its version: it would start that word as a program. */
  takesNoVersion?: boolean;
  /** The word after the launcher's name that starts a job. */
  subcommand?: string;
  /** Matches the version of this launcher's own MPI library. */
  library?: RegExp;
  /** Capture the release's number from what the launcher and the library say, where the two should agree. */
  releases?: { launcher: RegExp; library: RegExp };
  /** Compilers to try after the one that is named like the launcher. */
  compilers: string[];
  /** What has its compiler and its headers, where those are not Debian's. */
  developmentPackage?: string;
  defaultArgs: string[];
  /** The arguments for one rank on each of two hosts, as advice. */
  twoHosts: string;
  /** The arguments for all the ranks, as advice, where a launch with no count does not fill the allocation. */
  allRanks?: string;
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

const COMMON = {
  compilers: ['mpicc'],
  defaultArgs: ['-np', '2'],
  twoHosts: '-np 2 --hostfile hosts',
  hostFileFlags: [],
  hostListFlags: [],
};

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
  twoHosts: '-np 2 -ppn 1 -f hosts',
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
  twoHosts: '-N 2 -n 2',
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
  version: /^(mpiexec|mpirun) version [\d.]+ revision/m,
  compilers: ['mpicc', 'cc'],
  defaultArgs: ['-n', '2'],
  twoHosts: '-n 2 --ppn 1',
  allRanks: '-n RANKS --ppn RANKS-A-HOST',
  hostFileFlags: ['hostfile', 'f'],
  hostListFlags: ['hosts', 'host', 'hostlist'],
  mapping: /^--?ppn(=|$)/,
  mappingVariable: /^PALS_PPN$/,
  spreadArgs: ['--ppn', '1'],
};

/** That of ALPS, and PALS's stand-in for it. */
const APRUN: Family = {
  name: 'aprun',
  path: /\/aprun$/,
  version: /^aprun (version|\(ALPS\))/m,
  compilers: PALS.compilers,
  defaultArgs: ['-n', '2'],
  twoHosts: '-n 2 -N 1',
  allRanks: '-n RANKS -N RANKS-A-HOST',
  hostFileFlags: ['l', 'node-list-file'],
  hostListFlags: ['L', 'node-list'],
  mapping: /^(-N|--pes-per-node)/,
  spreadArgs: ['-N', '1'],
};

const JSRUN: Family = {
  ...COMMON,
  name: 'jsrun',
  path: /\/jsrun$/,
  version: /^jsrun\b/m,
  listsLaunchNode: true,
  defaultArgs: ['-n', '2'],
  twoHosts: '-n 2 -r 1',
  allRanks: '-n RANKS -r RANKS-A-HOST',
  mapping: /^(-r|--rs_per_host|--erf_input)/,
  spreadArgs: ['-r', '1'],
};

/** TACC's. It places the ranks as the job was asked for. */
const IBRUN: Family = {
  ...COMMON,
  name: 'ibrun',
  path: /\/ibrun$/,
  takesNoVersion: true,
  defaultArgs: ['-n', '2'],
  twoHosts: '-n 2, in a job of two nodes and two tasks (sbatch -N 2 -n 2)',
};

const FLUX: Family = {
  ...COMMON,
  name: 'Flux',
  path: /\/flux$/,
  takesNoVersion: true,
  subcommand: 'run',
  defaultArgs: ['-n', '2'],
  twoHosts: '-N 2 -n 2',
  allRanks: '-N HOSTS -n RANKS',
  // Or else it holds each reply back for half a second.
  leadingArgs: ['--unbuffered'],
};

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

export const FAMILIES: readonly Family[] = [JSRUN, IBRUN, FLUX, OPEN_MPI, APRUN, PALS, INTEL_MPI, MPICH, SRUN, SMPIRUN];
