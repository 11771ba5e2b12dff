// The programs that smpitune compiles where it runs.
import { basename } from 'node:path';
import { readSources } from '../../base/package.js';
import { platformSources } from '../../base/platform-sources.js';

export interface Program {
  name: string;
  /** Texts by their paths. */
  sources: Map<string, string>;
  /** For the compiler, besides the usual ones. */
  flags?: string[];
  /** The path of a header to write first, which says what calls the MPI declares. */
  declared?: string;
  /** What else makes a build of it differ. */
  builtFor?: string;
}

export function probeProgram(): Program {
  const probes = readSources('probes');
  const list = [...probes.keys()].map((path) => {
    const name = basename(path, '.c');
    return `EXPERIMENT("${name}", probe_${name.replaceAll('-', '_')})\n`;
  });
  return {
    name: 'probe',
    sources: new Map([...readSources('native/probe'), ...probes, ['native/probe/experiment-list.h', list.join('')]]),
  };
}

/** The library that is preloaded into a user's program. Only its stand-ins for MPI's calls can be seen from outside. */
export function recorderProgram(): Program {
  const flags = ['-D_GNU_SOURCE', '-fPIC', '-shared', '-fvisibility=hidden', '-ldl'];
  return { name: 'recorder', sources: readSources('native/record'), flags, declared: 'native/record/declared.h' };
}

/** The library that is preloaded into SimGrid, to see the calls of a user's program and its computing. */
export function observerProgram(): Program {
  const { sources, flags = [], declared } = recorderProgram();
  const shared = [...sources].filter(([path]) => /(\.h|sizes\.c)$/.test(path));
  return {
    name: 'observer',
    sources: new Map([...readSources('native/observe'), ...shared]),
    flags: [...flags, '-DSMPI_NO_OVERRIDE_MALLOC'],
    declared,
  };
}

export function replayProgram(): Program {
  const events = [...readSources('native/record')].filter(([path]) => path.endsWith('events.h'));
  return { name: 'replay', sources: new Map([...readSources('native/replay'), ...events]) };
}

/** The fixed part of the compiled platform. `places` are the flags that find this SimGrid's headers and library. */
export function platformProgram(simgridVersion: string, places: readonly string[]): Program {
  const flags = ['-fPIC', '-shared', '-s', ...places, '-lsimgrid', '-ldl', '-Wl,-z,defs'];
  return { name: 'platform', sources: platformSources(), flags, builtFor: simgridVersion };
}

/** The program in native/tools of that name, with the files of the probe that it needs. */
export function toolProgram(name: string, needs: string[] = []): Program {
  const paths = [`native/tools/${name}.c`, ...needs.map((file) => `native/probe/${file}`)];
  const all = [...readSources('native/probe'), ...readSources('native/tools')];
  return { name, sources: new Map(all.filter(([path]) => paths.includes(path))) };
}
