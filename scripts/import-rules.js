// An ESLint rule for the layering: which of our packages each folder may import, and only by package name.
import { dirname, join, relative, resolve, sep } from 'node:path';
import { root } from './projects.js';

const PUBLIC_API = /^resolvent(\/(plugin|contract|native|unstable))?$/;

/** The first row whose folder matches applies. */
const LAYERS = [
  { folder: /^registry(?=\/)/, allowed: /^$/ },
  { folder: /^native(?=\/)/, allowed: /^$/ },
  { folder: /^core(?=\/)/, allowed: /^@resolvent\/registry$/ },
  { folder: /^contract(?=\/)/, allowed: /^@resolvent\/(core|standard)$/ },
  { folder: /^plugins\/standard(?=\/)/, allowed: /^@resolvent\/(?!registry$|native$)[\w-]+$/ },
  { folder: /^plugins\/[^/]+/, allowed: /^@resolvent\/(core|native)$/ },
  { folder: /^src(?=\/)/, allowed: /^@resolvent\/(core|standard|contract|native)$/ },
  { folder: /^examples(?=\/)/, allowed: /^resolvent(\/plugin)?$/ },
  { folder: /^(cli|bench)(?=\/)/, allowed: PUBLIC_API },
];

function violation(file, specifier) {
  const path = relative(root, file).split(sep).join('/');
  const layer = LAYERS.find(({ folder }) => folder.test(path));
  if (!layer) return undefined;
  const [folder] = layer.folder.exec(path);
  if (specifier.startsWith('.')) {
    const inside = resolve(dirname(file), specifier).startsWith(join(root, folder) + sep);
    return inside ? undefined : `${folder} may not reach outside itself by path.`;
  }
  const ours = /^(@resolvent\/|resolvent(\/|$))/.test(specifier);
  return ours && !layer.allowed.test(specifier) ? `${folder} may not import ${specifier}.` : undefined;
}

const layering = {
  create(context) {
    function check(source) {
      const message = typeof source?.value === 'string' && violation(context.filename, source.value);
      if (message) context.report({ node: source, message });
    }
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': (node) =>
        check(node.source),
      'CallExpression[callee.name="require"], CallExpression[callee.callee.name="createRequire"]': (node) =>
        check(node.arguments[0]),
    };
  },
};

export const importRules = {
  ignores: ['**/test/**'],
  plugins: { resolvent: { rules: { layering } } },
  rules: { 'resolvent/layering': 'error' },
};
