import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Data flows one way: a folder may import only from those in the rows above it. Folders in one row never import each other.
const LAYERS = [
  ['base'],
  ['mpi/process', 'files', 'fit'],
  ['mpi/build'],
  ['mpi/launch'],
  ['mpi/record', 'measure', 'platform/settings'],
  ['platform/links'],
  ['platform/xml'],
  ['platform/compiled', 'platform/classic'],
  ['check'],
  ['report/wording'],
  ['report/pages'],
  ['tasks'],
  ['cli'],
];

/** A platform is made from a fit alone, and never starts a program. */
const APART = { platform: ['mpi', 'measure'] };

function placeOf(path) {
  const inside = relative(join(dirname(fileURLToPath(import.meta.url)), 'src'), path);
  const folder = LAYERS.flat().find((some) => inside.startsWith(`${some}/`));
  return { folder, top: inside.split('/')[0], row: LAYERS.findIndex((row) => row.includes(folder)) };
}

const layers = {
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const [from, to] = [placeOf(context.filename), placeOf(join(context.filename, '..', source.value))];
      if (from.folder && from.folder !== to.folder && (to.row >= from.row || APART[from.top]?.includes(to.top)))
        context.report({ node: source, message: `${from.folder} may not import from ${to.folder}.` });
    };
    return { ImportDeclaration: check, ImportExpression: check, ExportNamedDeclaration: check };
  },
};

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
  { files: ['src/**/*.ts'], plugins: { own: { rules: { layers } } }, rules: { 'own/layers': 'error' } },
);
