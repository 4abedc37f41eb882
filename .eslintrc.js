// Imports point one way: a folder of lib/ may import only from those listed before it.
const layers = [
  'core',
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
  'patching',
  'nest',
  'fast-pipe',
];
const entryPoints = ['strict', 'xml', 'swagger', 'typeorm', 'prisma', 'drizzle'];

// Only lib/internals may use the private parts of other packages.
const onlyInInternals = 'Add what you need to lib/internals, with a contract test.';
const deepImports = { regex: '^(?!node:)(@[^/]+/)?[^@./][^/]*/', message: onlyInInternals };
const privateNames = [
  'MemberExpression[property.name=/^_[a-z]/]',
  'ObjectPattern > Property[key.name=/^_[a-z]/][shorthand=false]',
  'Identifier[name=/^(_zod|_def|transformValue|captureStackTrace|prepareStackTrace|getMetadataStorage)$/]',
  'Identifier[name=/^(hasProvider|getProviderByKey|isDependencyTree(Static|Durable)|applicationId)$/]',
  'MemberExpression[object.object.name="Function"][property.name="toString"]',
  'Literal[value=/^(swagger.api|_(?!_proto__)_?[a-zA-Z]{3})/]',
].map((selector) => ({ selector, message: onlyInInternals }));

const importsPointOneWay = [...layers, ...entryPoints].map((folder, position) => {
  const later = [...layers.slice(position + 1), ...entryPoints.filter((other) => other !== folder)];
  const upwards = { regex: `^(\\.\\./)+(${later.join('|')})/`, message: 'Imports point one way.' };
  const isInternals = folder === 'internals';
  return {
    files: [`lib/${folder}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: isInternals ? [upwards] : [upwards, deepImports] }],
      'no-restricted-syntax': isInternals ? 'off' : ['error', ...privateNames],
    },
  };
});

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
