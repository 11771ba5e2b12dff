// Starts the CLI from the bundle and V8's compiled code that warm-up.js left, in a third of the time that its modules
// take to load. The arguments are those of node: the CLI's own script, and then its arguments.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { wrap } = require('node:module');
const { join } = require('node:path');
const { Script } = require('node:vm');

const [filename, code] = ['cli.cjs', 'cli.code'].map((name) => join(process.env.SMPITUNE_TEST_BUILDS, name));
const cachedData = existsSync(code) ? readFileSync(code) : undefined;
const script = new Script(wrap(readFileSync(filename, 'utf8')), { filename, cachedData });
if (!cachedData) process.on('exit', () => writeFileSync(code, script.createCachedData()));
process.argv.splice(1, 1);
script.runInThisContext()({}, require, {});
