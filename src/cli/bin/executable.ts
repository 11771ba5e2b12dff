// The entry of the single executable, which is the command that it is named after. A bundle cannot await here.
import { basename } from 'node:path';
import { main } from '../main.js';

const name = basename(process.argv0);
void main(process.argv.slice(2), name === 'find-breakpoints' || name === 'calibrate' ? name : undefined);
