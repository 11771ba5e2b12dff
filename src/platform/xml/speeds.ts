// Gives a user's hosts the speed of counted operations, and leaves computing that is run its time.
import { sum } from 'simple-statistics';
import { badFile, quote } from '../../base/errors.js';
import { significant } from '../../base/format.js';
import { groupBy, leastBy } from '../../base/lists.js';
import { parseFlops } from '../../base/units.js';
import { descendants, parseXml, type XmlElement } from '../../files/xml.js';
import { formatSpeed, HOST_SPEED } from '../settings/speed.js';
import type { Settings } from '../settings/syntax.js';
import { configuredIn, withAttribute } from './edit.js';
import type { UserPlatform } from './user-platform.js';

/**
 * The commonest hosts get `flops`, and all others keep their proportion to those, as does the platform's own
 * smpi/host-speed. Without one, the machine that simulates is `ratio` times as fast as those hosts.
 */
export function withFlops(
  { xml: { text, root }, path }: Required<UserPlatform>,
  flops: number,
  ratio: number,
): { platform: UserPlatform; settings: Settings; isEdited: boolean } {
  const read = (speed: string, place: string): number => {
    const value = parseFlops(speed);
    if (value === undefined || value < 0) throw badFile(place, `${quote(speed)} is no speed.`, 'Write it as in 1Gf.');
    return value;
  };
  // A host may list a speed for each of its power states.
  const speedsOf = ({ attributes, place }: XmlElement): number[] =>
    (attributes.get('speed') ?? '').split(',').map((speed) => read(speed, place));
  const hosts = descendants(root).filter(({ attributes }) => attributes.has('speed'));
  const kinds = [...groupBy(hosts, (host) => speedsOf(host)[Number(host.attributes.get('pstate') ?? 0)] ?? 0)].filter(
    ([speed]) => speed > 0,
  );
  if (kinds.length === 0) throw badFile(path, 'it has no host with a speed.', 'Give its hosts one, such as 1Gf.');
  const [commonest] = leastBy(kinds, ([, some]) => -sum(some.map(countOf)));

  const factor = flops / commonest;
  const scaled = (speed: number): string => `${significant((speed * factor) / 1e9, 6)}Gf`;
  const edited = withAttribute(text, factor === 1 ? [] : hosts, 'speed', (host) => speedsOf(host).map(scaled).join());
  const own = configuredIn(root)[HOST_SPEED];
  return {
    platform: { path, xml: { text: edited, root: parseXml({ name: path, text: edited }) } },
    settings: {
      [HOST_SPEED]: own === undefined || own === 'auto' ? formatSpeed(flops * ratio) : scaled(read(own, path)),
    },
    isEdited: edited !== text,
  };
}

/** A cluster numbers its hosts as in `0-15,32`. */
function countOf({ attributes }: XmlElement): number {
  const ranges = (attributes.get('radical') ?? '0').split(',').map((range) => range.split('-').map(Number));
  return sum(ranges.map(([first = 0, last = first]) => last - first + 1));
}
