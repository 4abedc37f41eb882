// Imports point one way: a folder of lib/ may import only from those listed before it.
const layers = [
  'internals',
  'errors',
  'sources',
  'engine',
  'binders',
  'validation',
  'schemas',
  'list-query',
  'compiler',
  'decorators',
  'planning',
  'nest',
];
const entryPoints = ['xml', 'swagger', 'typeorm', 'prisma', 'drizzle'];

const importsPointOneWay = layers.map((layer, position) => ({
  files: [`lib/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [...layers.slice(position + 1), ...entryPoints].map((later) => `**/${later}/**`) },
    ],
  },
}));

module.exports = {
  root: true,
  env: { node: true, es2022: true },
  parser: '@typescript-eslint/parser',
  plugins: ['@typescript-eslint'],
  extends: ['eslint:recommended', 'plugin:@typescript-eslint/recommended'],
  ignorePatterns: ['dist', 'build', 'coverage'],
  rules: {
    curly: ['error', 'multi-line'],
    eqeqeq: ['error', 'always', { null: 'ignore' }],
    '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
  },
  overrides: [
    ...importsPointOneWay,
    {
      files: ['lib/**/*.ts', 'sample/**/*.ts'],
      rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
    },
    { files: ['test/**/*.ts'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  ],
};
