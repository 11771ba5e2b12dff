import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Data flows one way: a folder may import only from those listed for it. The schema's types are at hand everywhere.
const SHARED = ['base', 'experiments', 'schema'];
const STAGES = {
  process: [],
  build: ['process'],
  launch: ['process', 'build'],
  record: ['process', 'build', 'launch'],
  search: [],
  fit: [],
  files: [],
  measure: ['launch', 'fit'],
  settings: ['fit'],
  platform: ['fit', 'files', 'settings'],
  compiled: ['fit', 'settings', 'platform'],
  score: ['fit', 'settings'],
  simulator: ['process', 'build', 'launch', 'fit', 'files', 'settings', 'platform', 'score'],
  replay: ['build', 'launch', 'settings', 'score', 'simulator'],
  compare: ['fit', 'settings', 'score'],
  wording: ['fit', 'files', 'settings', 'platform', 'score', 'replay', 'compare'],
  report: ['fit', 'files', 'settings', 'platform', 'simulator', 'replay', 'compare', 'wording'],
};
const MAY_IMPORT = [
  ...SHARED.map((folder, index) => [folder, [...SHARED.slice(0, index), 'schema']]),
  ...Object.entries(STAGES).map(([folder, earlier]) => [folder, [...SHARED, ...earlier]]),
  ['tasks', [...SHARED, ...Object.keys(STAGES)]],
];
const FOLDERS = [...MAY_IMPORT.map(([folder]) => folder), 'cli'];

const layers = MAY_IMPORT.map(([folder, allowed]) => {
  const others = FOLDERS.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [{ regex: `^(\\.\\./)+(${others.join('|')})/`, message: 'Wrong direction.' }];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['dist', 'calibration-*'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        ...['exit', 'exitCode', 'stdout', 'stderr'].map((property) => ({ object: 'process', property })),
      ],
    },
  },
  ...layers,
);
