import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Data flows one way: a folder may import only from those listed for it, and from the files directly in src.
const MAY_IMPORT = {
  schema: [],
  launch: ['schema'],
  search: ['schema'],
  fit: ['schema'],
  files: ['schema'],
  measure: ['schema', 'launch', 'fit'],
  simgrid: ['schema', 'launch', 'fit', 'files'],
  compare: ['schema', 'fit'],
  report: ['schema', 'fit', 'simgrid'],
  tasks: ['schema', 'launch', 'search', 'measure', 'fit', 'files', 'simgrid', 'compare', 'report'],
};

const layers = Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: `^\\.\\./(?!(${[folder, ...allowed].join('|')})/)[^/]+/`, message: 'Wrong direction.' }] },
    ],
  },
}));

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
