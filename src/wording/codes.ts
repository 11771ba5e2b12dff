// Every code of a warning or an error, with its usual cause and remedy. docs/codes.md is written from this.

export type Explained = readonly [cause: string, remedy: string];

/** Without a remedy, that of the first warning serves, which fits its input. */
export type SharedCause = readonly [cause: string, remedy?: string];

/** Warnings that have one cause. The terminal prints several of them as one. */
export const SHARED_CAUSES: readonly { codes: readonly string[]; explained: SharedCause }[] = [
  {
    codes: ['multi-modal', 'drift', 'noisy-launches', 'loads-disturbed', 'budget-exceeded', 'oversubscribed'],
    explained: ['The hosts were noisy while they were timed', 'Pin the ranks to cores, on quiet hosts.'],
  },
  {
    codes: ['sparse-range', 'unresolved-bandwidth', 'budget-cut'],
    explained: ['Too few sizes were measured'],
  },
  {
    codes: ['poor-fit'],
    explained: ['Some fitted patterns are still far off', 'Check your program with record and replay.'],
  },
];

export const WARNINGS: Record<string, Explained> = {
  'assumed-round-trip': [
    'A table does not say what its durations are, so they count as round trips.',
    'Double them first if they are one-way times.',
  ],
  'beyond-range': [
    'The program sends messages that are larger than any that was calibrated.',
    'Calibrate with a larger `--max-size`.',
  ],
  'budget-cut': ['The largest sizes do not fit into the time for measuring.', 'Raise `--budget`.'],
  'budget-exceeded': [
    'Measuring went slower than planned, so repetitions were skipped.',
    'Raise `--budget`, or use quieter hosts.',
  ],
  'coarse-clock': [
    "The hosts' clock ticks too slowly to time small messages.",
    'Use the clock source `tsc`, or distrust the small sizes.',
  ],
  drift: ['The round trip changed from the start of the run to its end.', 'Repeat on hosts that you have to yourself.'],
  'edit-ignored': [
    "A run's XML was edited, and the compiled platform or the command's output does not take that edit.",
    'Simulate the edited XML itself, as with `--xml`.',
  ],
  'empty-tag': ['A tag in the config has no value, and is ignored.', 'Give it a `value`.'],
  extrapolated: [
    'The platform has more hosts or cores than were measured.',
    'Calibrate as many hosts as you can, with `--cluster`.',
  ],
  'files-elsewhere': ['The platform names files that do not lie beside the output.', 'Copy them there.'],
  'flags-contradict': [
    '`--bandwidth` or `--latency` differs from what the route has in SimGrid.',
    'Leave the flag out.',
  ],
  'hosts-changed': ['The launches of one run used different hosts.', 'Name the hosts, or stay inside one allocation.'],
  'hosts-unused': ['The launcher put no rank on some of the listed hosts.', 'Leave out the number of ranks.'],
  'linear-collectives': [
    "The ranks start non-blocking collectives in different orders, so SimGrid's linear ones are replayed.",
    'Distrust the time of these calls on many ranks.',
  ],
  'link-not-filled': [
    'Several ranks of a host together send more than one does, and the links have the rate of one.',
    'Expect such traffic to simulate too slowly.',
  ],
  'links-differ': [
    "Your platform's links are far from what the run measured.",
    'Use a run from that network, or correct the links.',
  ],
  'loads-disturbed': [
    'A lone flow was slower than the other timings allow.',
    'Give each rank a core, and stop other work.',
  ],
  'lower-bound': [
    'The MPI did not change protocol up to the largest size that was searched.',
    'Search further with `--max-size`.',
  ],
  'missing-timings': [
    'A file of timings is missing or empty, so its call has assumed times.',
    'Restore the file, or measure again.',
  ],
  'mpi-mismatch': [
    "The probe was built for another MPI than the launcher's.",
    'Name the right compiler with `--mpicc`.',
  ],
  'multi-modal': [
    'The timings of one size fall into two groups, and the model gives their mean.',
    'Pin the ranks, or export a platform with `--noise`.',
  ],
  'no-host-speed': [
    'The platform has no `smpi/host-speed`, so computing takes next to no time.',
    'Set it to the value in the warning.',
  ],
  'noisy-launches': [
    'The same round trip differs much from one launch to the next.',
    'Pin the ranks to cores, on quiet hosts.',
  ],
  'nominal-values': ['`--bandwidth` or `--latency` is far from what was measured.', "Give the link's real value."],
  'not-exact': [
    'The platform that `apply` wrote does not give the calibrated times.',
    'Remove the property, callback or profile that overrides them.',
  ],
  'odd-host': [
    'One host or its link is much slower than the others.',
    'Check that host, or leave it out of the allocation.',
  ],
  'order-lost': [
    "With an eager threshold, SimGrid lost the order of the program's messages, so the replay ran without one.",
    'Use the compiled platform, or simulate with `--cfg=smpi/async-small-thresh:0`.',
  ],
  'overheads-cut': [
    'Sending and receiving overlap in reality, so the classic overheads were lowered to keep the round trip.',
    'Use the compiled platform.',
  ],
  oversubscribed: ['The measuring ranks had to share their cores.', 'Give each rank a core of its own.'],
  'pair-only': ['The program has many ranks, and the run measured two.', 'Calibrate with `--cluster`.'],
  'partial-run': ['Some launches of the run did not finish.', 'Finish it with `calibrate --resume`.'],
  'parts-not-compared': [
    'Only one of two runs has timings of a cluster, or from within a host.',
    'Calibrate both in the same way.',
  ],
  'poor-fit': [
    'A pattern that was fitted is still more than 25% off.',
    'Measure again on quiet hosts, and check your program with `record`.',
  ],
  'protocol-mismatch': [
    'The simulated MPI does not change protocol at the thresholds.',
    'Undo the edit to the platform, or run `fit` again.',
  ],
  'recording-limit': [
    "A rank's recording reached its largest size, so it covers only the start.",
    'Record a shorter run, or raise `--max-size`.',
  ],
  'repeated-tag': ['A tag is repeated in the config, and the last one wins.', 'Keep one.'],
  'routes-differ': [
    'Your platform has several kinds of route, and one was chosen to get the measured times.',
    'Name another with `--hosts A,B`.',
  ],
  'same-host': [
    'Both ranks ran on one host, so the result describes shared memory.',
    'Name two hosts to measure the network.',
  ],
  'same-host-run': ['A run of shared memory is used for a network.', 'Calibrate between two hosts.'],
  'same-host-times': ['In XML the settings also change the messages within a host.', 'Use `apply --compiled`.'],
  'same-host-unmeasured': [
    'The program has several ranks on a host, and the run did not measure that.',
    'Calibrate with `--cluster`.',
  ],
  'scored-elsewhere': [
    'The platform has fewer hosts than were measured, so some scores are of a larger one.',
    'Fit with more `--nodes`.',
  ],
  'selectors-failed': [
    "The collectives' algorithms could not be tried in SimGrid.",
    'Mend SimGrid, and run `fit` again.',
  ],
  'several-programs': [
    'The command started MPI more than once, and only the first program is recorded.',
    'Record each program by itself.',
  ],
  'sizes-left-out': [
    'Some lines of the size file are outside the range of sizes.',
    'Widen `--min-size` and `--max-size`.',
  ],
  'skipped-line': ["A line of a benchmark's table could not be used.", 'Correct it if it is meant as data.'],
  'sparse-range': [
    'One kind of send has fewer than three measured sizes, or a wide range with none.',
    'Measure more sizes in that range.',
  ],
  'speed-failed': [
    "This machine's speed could not be measured.",
    'Add the flag that `speed` prints where you simulate.',
  ],
  'strided-datatype': [
    'The program sends data with gaps, and the replay does not charge for packing it.',
    'Expect those calls to be too quick.',
  ],
  'thresholds-overridden': ["Flags or a config replace the run's own thresholds.", "Leave them out to use the run's."],
  'times-not-compared': ['Two runs have no timings of the same sizes.', 'Compare two calibrations of the same sizes.'],
  'too-few-cores': [
    'The recording has more ranks on a host than the platform has cores.',
    'Place the ranks with `--hostfile`.',
  ],
  'too-many-ranks': [
    'The printed command has more ranks than SimGrid can load.',
    'Lower `-np`, or raise `vm.max_map_count`.',
  ],
  'torn-line': ['The last line of a file looks cut off, and is dropped.', 'If it is whole, end it with a new line.'],
  unchecked: [
    'The output of `apply` could not be checked in SimGrid.',
    'Install SimGrid, or name two hosts with `--hosts A,B`.',
  ],
  'unknown-sharing': [
    'The platform does not show whether its slowest link is shared.',
    'If it is, divide `--bandwidth` by 1.05.',
  ],
  'unknown-tag': ['A tag in the config is unknown, and is ignored.', 'Correct its name.'],
  'unrecorded-processes': [
    'The program worked with processes that were not recorded, as after `MPI_Comm_spawn`.',
    'Start all the ranks with the launcher.',
  ],
  'unresolved-bandwidth': ['The largest messages were too small to show the bandwidth.', 'Raise `--max-size`.'],
  'unsafe-selector': [
    'The platform names an algorithm for a collective that can give wrong data or abort.',
    'Run `fit` on the run, or remove the setting.',
  ],
  'unstable-threshold': [
    'The MPI changed protocol at different sizes from one try to the next.',
    'Repeat on quiet hosts, or choose a value in the range.',
  ],
  'validation-failed': [
    "The check in SimGrid failed, so the errors are only a formula's.",
    'Run `validate` for the details.',
  ],
  'validation-partial': ['One of the simulations of the check failed.', 'Read what SimGrid said in the warning.'],
};

export const ERRORS: Record<string, Explained> = {
  'bad-file': ['A file is missing, damaged, or of another kind.', 'Correct the line that the message names.'],
  'bad-folder': ['The output folder cannot be written.', 'Name another.'],
  'bad-option': ['An option has a wrong value, or contradicts another.', 'See `--help`.'],
  'bad-probe-dir': ['The folder for compiled programs cannot be written.', 'Name another with `--probe-dir`.'],
  'cannot-resume': [
    'The MPI or the settings differ from those that started the run.',
    'Resume with the same ones, or start a new run.',
  ],
  closed: ["The library's prober was used after it was closed.", 'Open another.'],
  'compile-failed': [
    'The compiler could not build one of our programs.',
    "Install the MPI's or SimGrid's headers, or give `--mpicc`. For a wrapper whose own compiler is missing, set `MPICH_CC` or `OMPI_CC`.",
  ],
  deadlock: [
    'The replay cannot go on, because ranks wait for each other.',
    'The message says whether the program or the replay is at fault.',
  ],
  'folder-not-shared': ["A node cannot see the recording's folder.", 'Name a shared folder with `-o`.'],
  garbled: [
    'The lines to or from the probe arrive damaged.',
    "Remove the launcher's options that rewrite or redirect output.",
  ],
  'host-unreachable': ['A host did not answer, or refused the login.', 'Check its name, and that `ssh` reaches it.'],
  'hosts-changed': ['A launch had other ranks or hosts than the run.', 'Stay inside one allocation.'],
  internal: ['This is a fault in smpitune.', 'Set `SMPITUNE_DEBUG=1`, and report it.'],
  interrupted: ['A signal stopped the command.', 'Continue a calibration with `--resume`.'],
  'launch-failed': [
    'The launcher ended before the ranks started.',
    'Check that its arguments start an MPI program by hand.',
  ],
  'no-answer': ['A rank hangs, or the link between the hosts is down.', 'Check the hosts, or raise `--timeout`.'],
  'no-compiler': ['No compiler was found.', 'Install one, or name it with `--mpicc`.'],
  'no-launcher': ['The MPI launcher was not found.', 'Load an MPI, or give `--launcher`.'],
  'no-mpi-calls': [
    'The recorded command never called `MPI_Init` where the recorder could see it.',
    'Link the program to its MPI dynamically. Sessions alone are not enough.',
  ],
  'no-program': ['The program was not found where the ranks start.', 'Check its path on every node.'],
  'no-route': ['MPI found no network between the hosts.', "Check the link, the firewall and the MPI's interface."],
  'no-simgrid': ['`smpirun` was not found.', 'Install SimGrid 3.32 or later.'],
  'no-start': ['The ranks did not start in time.', 'Check the hosts, or raise `--timeout`.'],
  'no-thresholds': [
    'The input does not say where the MPI changes protocol.',
    'Give `--eager-threshold` and `--detached-threshold`.',
  ],
  'nothing-to-resume': ['The folder holds no run.', 'Leave out `--resume`.'],
  'one-rank': ['Only one rank was started.', 'Ask the launcher for two.'],
  'out-of-memory': ['A rank ran out of memory.', 'Lower `--max-size`.'],
  'platform-rejected': ['SimGrid cannot load the platform.', 'Correct what SimGrid names.'],
  'probe-cannot-load': [
    'A node lacks the MPI library that the probe was built for.',
    'Load the same MPI on every node, or set `LD_LIBRARY_PATH` there.',
  ],
  'probe-not-visible': ['A node cannot see or run the probe.', 'Name a shared folder with `--probe-dir`.'],
  'program-failed': ['The recorded program ended before `MPI_Finalize`.', 'Record a run that ends well.'],
  'rank-died': ['A rank died or was killed.', "Check the hosts, and the job's limits."],
  'ranks-alone': ['The installed MPI starts every rank as a job of its own.', 'Use another build of it.'],
  'replay-failed': ['A call failed in the replay.', 'Record again with this release.'],
  'run-exists': ['The folder already holds a run.', 'Name another, or add `--resume` or `--force`.'],
  'static-program': [
    'The program is linked statically, so the recorder cannot be loaded into it.',
    'Link it dynamically.',
  ],
  threads: ['The program calls MPI from several threads at once.', 'Run it with one thread that calls MPI.'],
  'too-few-slots': ['The launcher has too few slots for the ranks.', 'List more hosts, or ask for fewer ranks.'],
  'too-little-data': ['The run has too few round trips to fit.', 'Measure more sizes.'],
  'too-many-ranks': ['SimGrid cannot load the program for so many ranks.', 'Use fewer, or raise `vm.max_map_count`.'],
  'unclear-route': [
    'Without SimGrid, the route cannot be read from the platform.',
    'Give `--bandwidth` and `--latency`.',
  ],
  'under-launcher': [
    'smpitune was started under `mpirun` or `srun`.',
    "Start it directly, with the launcher's arguments after `--`.",
  ],
  'unsafe-probe-dir': [
    'Another user could plant a program in the folder for compiled programs.',
    'Name a private one with `--probe-dir`.',
  ],
  'would-overwrite': ['A file that you wrote or edited would be replaced.', 'Name another output, or add `--force`.'],
  'write-failed': ['A file could not be written.', 'Free some space, or use another folder.'],
  'wrong-mpi': [
    'The probe was built for another MPI than the launcher starts.',
    'Name the right compiler with `--mpicc`.',
  ],
};
