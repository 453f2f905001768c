// A folder may import only the folders before it. See docs/architecture.md.
const layers = [
  'runtime',
  'openflow',
  'packet',
  'ovsdb',
  'config',
  'pipeline',
  'fabric',
  'controller',
  'simulator',
  'api',
  'server',
  'console',
];
// The same holds inside controller/, under controller.ts.
const floors = [
  'store',
  'switches',
  'network',
  'drift',
  'plan',
  'tenants',
  'slices',
  'history',
  'analysis',
  'observe',
  'alarms',
  'rates',
  'hosts',
  'ovn',
  'inventory',
  'sampling',
  'jobs',
  'captures',
  'upkeep',
];
const tests = '\\.(test|testkit)\\.tsx?$';

/** A folder may import from `root` only itself and the folders before it. Imports of types count too. */
const inOrder = (root, folders) =>
  folders.map((folder, index) => ({
    name: `${folder}-imports-only-earlier-folders`,
    from: { path: `^${root}/${folder}/`, pathNot: tests },
    to: { path: `^${root}/`, pathNot: `^${root}/(${folders.slice(0, index + 1).join('|')})/` },
  }));

const rules = [
  ...inOrder('src', layers),
  ...inOrder('src/controller', floors),
  {
    name: 'controller-has-no-loose-files',
    from: { path: '^src/controller/', pathNot: [`^src/controller/(controller\\.ts|(${floors.join('|')})/)`, tests] },
    to: {},
  },
  {
    name: 'only-server-imports-node',
    from: { path: '^(src|mocks)/', pathNot: ['^src/server/', tests] },
    to: { dependencyTypes: ['core'] },
  },
  {
    name: 'only-server-imports-node-packages',
    from: { path: '^(src|mocks)/', pathNot: ['^src/server/', tests] },
    to: { path: 'node_modules/(better-sqlite3|pg|pino|commander|@hono/node-server)/' },
  },
  {
    name: 'console-sees-only-the-contract',
    from: { path: '^src/console/', pathNot: tests },
    to: { path: '^src/(controller|simulator|api|server)/', pathNot: '^src/api/v1/contract/' },
  },
  {
    name: 'console-takes-only-types-from-the-route-table',
    from: { path: '^src/console/', pathNot: tests },
    to: { path: '^src/api/v1/contract/routes\\.ts$', dependencyTypesNot: ['type-only'] },
  },
  {
    name: 'contract-stands-alone',
    from: { path: '^src/api/v1/contract/', pathNot: tests },
    to: { path: '^src/(controller|simulator|api)/', pathNot: '^src/api/v1/contract/' },
  },
  {
    name: 'product-imports-no-mocks',
    from: { path: '^src/', pathNot: tests },
    to: { path: ['^mocks/', 'node_modules/msw/'] },
  },
  { name: 'mocks-run-in-a-browser', from: { path: '^mocks/', pathNot: tests }, to: { path: '^src/server/' } },
  { name: 'product-imports-no-test', from: { pathNot: tests }, to: { path: [tests, '^e2e/'] } },
  { name: 'no-cycles', from: {}, to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } } },
];

module.exports = {
  forbidden: rules.map((rule) => ({ severity: 'error', ...rule })),
  options: {
    doNotFollow: { path: ['node_modules', '^e2e/'] },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'types', 'default'] },
  },
};
