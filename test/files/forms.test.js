// A file as people really save or type it gives the same result as a clean one.
import test from 'ava';
import { parseBreakpoints } from '../../dist/files/breakpoints-file.js';
import { parseConfig } from '../../dist/files/foreign/config.js';
import { parseSizeFile } from '../../dist/files/size-file.js';
import { decodeText } from '../../dist/files/text.js';
import { parseTimings } from '../../dist/files/timings-csv.js';
import { parseXml } from '../../dist/files/xml.js';
import { readRoute } from '../../dist/platform/xml/user-route.js';
import { cluster, platformXml } from '../helpers/simgrid.js';

const ignore = () => {};

const TABLES = {
  timings: {
    parse: (file) => parseTimings(file, 'PingPong', ignore),
    header: ['op', 'bytes', 'start', 'duration'],
    rows: [
      ['MPI_Send', '400000', '1.5', '2.5e-06'],
      ['MPI_Recv', '400000', '1.5', '0.125'],
    ],
    expected: [{ sizeBytes: 400_000, startSeconds: 1.5, seconds: 2.5e-6, echoSeconds: 0.125 }],
  },
  sizes: {
    parse: (file) => parseSizeFile(file, ignore),
    header: ['size'],
    rows: [['400000'], ['7'], ['7']],
    expected: { kind: 'sizes', entries: [400_000, 7, 7].map((sizeBytes) => ({ sizeBytes })) },
  },
  experiments: {
    parse: (file) => parseSizeFile(file, ignore),
    header: ['Op', 'size'],
    rows: [
      ['Recv', '400000'],
      ['PingPong', '7'],
    ],
    expected: {
      kind: 'experiments',
      entries: [
        { experiment: 'Recv', sizeBytes: 400_000 },
        { experiment: 'PingPong', sizeBytes: 7 },
      ],
    },
  },
  breakpoints: {
    parse: (file) => parseBreakpoints(file, ignore),
    header: ['Limit', 'Name'],
    rows: [
      ['1420', 'Small'],
      ['400000', 'Detached'],
    ],
    expected: [1420, 400_000],
  },
};

const join = (rows, separator = ',') => rows.map((row) => `${row.join(separator)}\n`).join('');
const eachCell = (rows, change) => rows.map((row) => row.map(change));
const decimalCommas = (rows) => eachCell(rows, (cell) => cell.replace('400000', '4.00E+05').replace('.', ','));

const LAYOUTS = {
  commas: ({ rows }) => join(rows),
  'commas and spaces': ({ rows }) => join(rows, ' , '),
  semicolons: ({ rows }) => join(rows, ';'),
  'semicolons with decimal commas': ({ rows }) => join(decimalCommas(rows), ';'),
  tabs: ({ rows }) => join(rows, '\t'),
  'tabs with decimal commas': ({ rows }) => join(decimalCommas(rows), '\t'),
  spaces: ({ rows }) => join(rows, '   ').replace(/^/gm, '  '),
  quotes: ({ header, rows }) =>
    join(
      eachCell([header, ...rows], (cell) => `"${cell}"`),
      ', ',
    ),
  'quoted decimal commas': ({ rows }) => join(eachCell(decimalCommas(rows), (cell) => `"${cell}"`)),
  'a header': ({ header, rows }) => join([header, ...rows]),
  'a title above the header': ({ header, rows }) => `Test run on 2 nodes, été 2016\n\n${join([header, ...rows])}`,
  'a header that comes twice': ({ header, rows }) => join([header, ...rows, header]),
  comments: ({ rows }) => `# 12, 13\n${join(rows).replace('\n', ' # why\n// more\n')}`,
  'blank rows': ({ rows }) => `\n${join(rows).replaceAll('\n', '\n\n,,,\n \t\n')}`,
  'padded rows': ({ rows }) => join(rows).replaceAll('\n', ',,\n'),
  'upper case': ({ header, rows }) => join([header, ...rows]).toUpperCase(),
  'lower case': ({ header, rows }) => join([header, ...rows]).toLowerCase(),
  '4e+05 for a size': ({ rows }) => join(rows).replaceAll('400000', '4e+05'),
};

const ENCODINGS = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'no final newline': (text) => Buffer.from(text.trimEnd()),
};

for (const [name, table] of Object.entries(TABLES)) {
  for (const [layout, write] of Object.entries(LAYOUTS)) {
    test(`${name}: ${layout}, in every encoding`, (t) => {
      for (const [encoding, encode] of Object.entries({ 'UTF-8': Buffer.from, ...ENCODINGS })) {
        t.deepEqual(table.parse(decodeText('f', encode(write(table)))), table.expected, encoding);
      }
    });
  }
}

const DOCUMENTS = {
  config: {
    parse: (file) => parseConfig(file, ignore),
    text: '<?xml version="1.0"?>\n<config id="C">\n <prefix value="été &amp; co"/>\n <maxSize value="400000"/>\n <expected_latency value="2.4e-5"/>\n</config>\n',
    expected: { prefix: 'été & co', maxSize: 400_000, expected_latency: 2.4e-5 },
  },
  platform: {
    parse: (file) => readRoute(parseXml(file), {}, ignore),
    text: platformXml(`<!-- été -->\n${cluster('bw="400000" lat="2.4e-5"')}`),
    expected: { bytesPerSecond: 400_000, latencySeconds: 4.8e-5 },
  },
};

const XML_FORMS = {
  'as written': (text) => text,
  comments: (text) => `<!-- first -->\n${text.replace('/>', '/><!-- <maxSize value="1"/> -- old -->')}`,
  'stray text': (text) => text.replace('/>', '/> sizes < 5 & more -->'),
  'single quotes and spaces': (text) => text.replace(/="([^"]*)"/g, " = ' $1 '"),
  'upper case': (text) => text.replace(/<\/?\w+| \w+=/g, (name) => name.toUpperCase()),
  '4e+05 for a number': (text) => text.replace('400000', '4e+05'),
};

for (const [name, { parse, text, expected }] of Object.entries(DOCUMENTS)) {
  for (const [form, change] of Object.entries(XML_FORMS)) {
    test(`${name}: ${form}, in every encoding`, (t) => {
      for (const [encoding, encode] of Object.entries({ 'UTF-8': Buffer.from, ...ENCODINGS })) {
        t.deepEqual(parse(decodeText('f', encode(change(text)))), expected, encoding);
      }
    });
  }
}

test('timings: a header may reorder the columns and add others', (t) => {
  const text = '"","duration","op","start","msg_size"\n"1",2e-6,"MPI_Recv",1.5,12\n';
  t.deepEqual(parseTimings({ name: 'f', text }, 'Recv', ignore), [{ sizeBytes: 12, startSeconds: 1.5, seconds: 2e-6 }]);
});

test('config: the last of a repeated tag wins, and an unknown tag gets a suggestion', (t) => {
  const warnings = [];
  const text =
    '<config>\n<iterations value="2"/>\n<iterations>3</iterations>\n<eager_treshold value="1"/>\n<outliers_threshold value="0,05"/><prefix/></config>';
  t.deepEqual(
    parseConfig({ name: 'f', text }, (warning) => warnings.push(warning)),
    { iterations: 3, outliers_threshold: 0.05 },
  );
  t.like(warnings, [
    { code: 'repeated-tag', message: 'f:3: <iterations> is repeated; the last one wins.' },
    { code: 'unknown-tag', remedy: 'Did you mean <eager_threshold>?' },
    { code: 'empty-tag' },
  ]);
});

test('config: every tag may be missing', (t) => {
  t.deepEqual(parseConfig({ name: 'f', text: '<config/>' }, ignore), {});
});

test('sizes: a header may reorder the columns, and a doubtful first line is not skipped in silence', (t) => {
  const { entries } = parseSizeFile({ name: 'f', text: 'size,note,Op\n12,x,Recv\n' }, ignore);
  t.deepEqual(entries, [{ experiment: 'Recv', sizeBytes: 12 }]);
  for (const first of ['NaN', 'l024', 'about 1024']) {
    const warnings = [];
    parseSizeFile({ name: 'f', text: `${first}\n12\n` }, (warning) => warnings.push(warning.message));
    t.deepEqual(warnings, [`f:1: "${first}" is read as a title.`]);
  }
});

test('timings may have an empty last column and a row of units, but no other unit', (t) => {
  const { parse, rows, expected } = TABLES.timings;
  const withUnits = (units) => ({
    name: 'file',
    text: `op,bytes,start,duration,note\n${units}\n${join(rows.map((row) => [...row, '']))}`,
  });
  for (const units of [',B,s,s,', '-,[bytes],[s],[s]', 'name,bytes,seconds,seconds'])
    t.deepEqual(parse(withUnits(units)), expected);
  t.throws(() => parse(withUnits(',B,s,ms')), { message: /file:2: "ms" shows that a column is in another unit/ });
});
