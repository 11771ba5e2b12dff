// A damaged or ambiguous file is refused with its name, its line and the cause, and no file crashes a reader.
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { parseBreakpoints } from '../../dist/files/breakpoints-file.js';
import { parseConfig } from '../../dist/files/foreign/config.js';
import { parseLegacy } from '../../dist/files/foreign/legacy-thresholds.js';
import { parseSizeFile } from '../../dist/files/size-file.js';
import { decodeText, readText } from '../../dist/files/text.js';
import { parseTimings } from '../../dist/files/timings-csv.js';
import { parseXml } from '../../dist/files/xml.js';
import { SmpituneError } from '../../dist/index.js';
import { withSettings } from '../../dist/platform/xml/edit.js';
import { readRoute } from '../../dist/platform/xml/user-route.js';
import { scratch } from '../helpers/cli.js';
import { cluster, platformXml } from '../helpers/simgrid.js';

const ignore = () => {};
const [SEND, RECV] = ['MPI_Send,8,1.0,2.0e-06\n', 'MPI_Recv,8,1.0,3.0e-06\n'];

const READERS = {
  timings: [(file) => parseTimings(file, 'PingPong', ignore), SEND + RECV + SEND + RECV],
  sizes: [(file) => parseSizeFile(file, ignore), 'Op,size\nRecv,12\nIsend,4e+05\n'],
  breakpoints: [(file) => parseBreakpoints(file, ignore), 'Limit, Name\n1420, Small\n65536, Medium\n'],
  legacy: [parseLegacy, 'First breakpoint:  4040\nSecond breakpoint: 4040\n'],
  config: [
    (file) => parseConfig(file, ignore),
    '<config><!-- c --><minSize value="1"/><prefix value="&#97;"/></config>',
  ],
  platform: [
    (file) => {
      const root = parseXml(file);
      return [readRoute(root, {}, ignore), withSettings(file.text, root, { 'smpi/os': '0:0:0' })];
    },
    platformXml(cluster('bw="1GBps" lat="5us" bb_bw="2GBps"'), { 'smpi/os': '0:1:1' }),
  ],
};

const CASES = [
  ['timings', SEND + RECV + SEND, /^f:3: .*MPI_Send row has no MPI_Recv/],
  ['timings', SEND + SEND + RECV, /^f:1: .*MPI_Send row has no MPI_Recv/],
  ['timings', RECV + SEND, /^f:1: .*MPI_Recv row has no MPI_Send/],
  ['timings', SEND + RECV.replace('8', '9'), /^f:1: .*of the same size/],
  ['timings', `# c\n\n${SEND.replace('2.0e', '-2.0e')}`, /^f:3: the duration "-2.0e-06" is negative/],
  ['timings', SEND.replace('2.0e-06', 'NaN') + RECV, /^f:1: the duration "NaN" is not a number/],
  ['timings', SEND + 'MPI_Recv,8,1,0,3,0e-06\n', /^f:2: the row has 6 fields/],
  ['timings', SEND + 'MPI_Recv,8,1.0,3.0', /^f:2: the last row is cut off/],
  ['timings', SEND + 'MPI_Isend,8,1.0,3e-6\n', /^f:2: "MPI_Isend" does not belong/],
  ['timings', 'MIP_Send,8,1.0,3e-6\n', /^f:1: "MIP_Send" is not an MPI operation/],
  ['timings', `op,size,start,duration (us)\n${SEND}`, /^f:1: .*another unit/],
  ['timings', `${SEND}${RECV}total\n`, /^f:3: /],
  ['timings', `${SEND}\0\0\0`, /^f:2: holds binary data/],
  ['sizes', '1\n1,024\n', /^f:2: "1,024" is ambiguous/],
  ['sizes', '1.000\n', /^f:1: "1.000" is ambiguous/],
  ['sizes', '1 2 4 8\n', /^f:1: the line holds more than one value/],
  ['sizes', '12,24\n', /^f:1: the line holds more than one value/],
  ['sizes', '5\n-5\n', /^f:2: "-5" is not a size/],
  ['sizes', '2147483648\n', /^f:1: "2147483648" is not a size/],
  ['sizes', '5\nRecv,5\n', /^f:2: plain sizes and experiments are mixed/],
  ['sizes', 'Rcev,5\nRecv,5\n', /^f:1: "Rcev" is neither a size nor an experiment/],
  ['sizes', '# nothing\n', /^f: holds no sizes/],
  ['sizes', '1'.repeat(20_000), /^f:1: the line is longer than the limit/],
  ['sizes', '\n'.repeat(5_000_001), /limit of 5000000 rows/],
  ['breakpoints', 'Limit, Name\n900, a\n100, b\n', /^f:3: the limits are in the wrong order/],
  ['breakpoints', 'Limit, Name\n1,420, Small\n', /^f:2: it is unclear/],
  ['breakpoints', 'Limit, Name\nabc, Small\n', /^f:2: "abc" is not a size/],
  ['breakpoints', 'Limit, Name\n#DIV/0!, Small\n', /^f:2: "#DIV\/0!" is not a size/],
  ['timings', 'MPI_Send,a,b,c\n', /^f:1: "a" is not a size/],
  ['legacy', 'First breakpoint:  9\nSecond breakpoint: 4\n', /^f:2: .*wrong order/],
  ['config', '<config>\n<eager_threshold value="9"/><detached_threshold value="4"/></config>', /^f:2: .*wrong order/],
  ['config', '<config>\n\n<maxSize value="big"/></config>', /^f:3: "big" is not a size/],
  ['config', '<config>\n<maxSize value="1">\n</config>', /^f:3: is not well-formed/],
  [
    'config',
    '<!DOCTYPE c [\n<!ENTITY x SYSTEM "other.txt">]><config><prefix value="&x;"/></config>',
    /^f:2: defines an XML entity/,
  ],
  ['config', `<config>${'<a>'.repeat(100_000)}${'</a>'.repeat(100_000)}</config>`, /deeper than the limit of 64/],
  ['platform', platformXml(cluster('bw="fast" lat="5us"')), /^f:4: "fast" is not a bandwidth/],
];

CASES.forEach(([reader, text, message], index) => {
  test(`${reader} ${index}: ${message.source}`, (t) => {
    const error = t.throws(() => READERS[reader][0](decodeText('f', Buffer.from(text))), {
      instanceOf: SmpituneError,
      message,
    });
    t.is(error.kind, 'input');
  });
});

test('a huge or endless file is refused without being read whole', (t) => {
  const path = join(scratch(t), 'huge');
  writeFileSync(path, '');
  truncateSync(path, 2 ** 36);
  t.throws(() => readText(path), { message: /larger than the limit of 64 MiB/ });
  t.throws(() => readText('/dev/zero'), { message: /larger than the limit/ });
});

const TOKENS = [
  ...'<>/"\'&;,#\n\r\t -.e1[',
  '<!--',
  '-->',
  '<?',
  '<![CDATA[',
  '<!DOCTYPE',
  '<a',
  '<a b="',
  '&#x',
  '1e999',
  '__proto__',
  '<constructor/>',
  'MPI_Send',
  '\ufeff',
];

function survives(parse, bytes) {
  try {
    parse(decodeText('f', bytes));
  } catch (error) {
    if (!(error instanceof SmpituneError)) throw error;
  }
}

for (const [name, [parse, sample]] of Object.entries(READERS)) {
  test(`${name}: no input crashes the reader`, (t) => {
    const edit = fc.tuple(
      fc.nat(sample.length),
      fc.nat(6),
      fc.oneof(fc.constantFrom(...TOKENS), fc.string({ maxLength: 4 })),
    );
    const edited = fc
      .array(edit, { minLength: 1, maxLength: 5 })
      .map((edits) =>
        Buffer.from(
          edits.reduce((text, [at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut), sample),
        ),
      );
    const property = fc.property(fc.oneof(edited, edited, fc.uint8Array()), (bytes) => survives(parse, bytes));
    t.notThrows(() => fc.assert(property, { seed: 5, numRuns: 3000 }));
  });

  // A reader that is quadratic in any of these would take minutes, and run into ava's timeout.
  test(`${name}: no long repetition hangs the reader`, (t) => {
    const middle = sample.indexOf('\n') + 1 || sample.indexOf('>') + 1;
    for (const token of TOKENS) {
      for (const run of [token.repeat(300_000), `${token.repeat(9000 / token.length)}x\n`.repeat(30)]) {
        t.notThrows(() => survives(parse, Buffer.from(sample.slice(0, middle) + run + sample.slice(middle))));
      }
    }
  });
}
