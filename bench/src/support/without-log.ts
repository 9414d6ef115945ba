// Copies the built library, with or without its calls to the event log.
import { cpSync, existsSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

const isLog = (node: ts.Node): boolean => /(^|\.)log\d*$/.test(node.getText());
const isSpan = (node: ts.Node): boolean => ts.isIdentifier(node) && /^span\d*$/.test(node.text);
const memberOfLog = (node: ts.Node): string | undefined =>
  ts.isPropertyAccessExpression(node) && isLog(node.expression) ? node.name.text : undefined;

/** What takes the place of a node that serves only the log. */
function replacementOf(node: ts.Node, visit: (node: ts.Node) => ts.Node): ts.Node | undefined {
  const { factory } = ts;
  if (ts.isIfStatement(node) && isSpan(node.expression)) return factory.createEmptyStatement();
  if (memberOfLog(node) === 'enabled' && ts.isIfStatement(node.parent)) return factory.createFalse();
  if (!ts.isCallExpression(node)) return undefined;
  const method = memberOfLog(node.expression);
  if (method === 'time')
    return factory.createCallExpression(visit(node.arguments[1]) as ts.Expression, [], []);
  if (/^(begin|addFlops|countObject|allowNaN)$/.test(method ?? '')) return factory.createVoidZero();
  if (!/\?\.(reads|writes|end)\(/.test(node.getText())) return undefined;
  let root: ts.Expression = node;
  while (ts.isOptionalChain(root)) root = root.expression;
  if (isSpan(root)) return factory.createVoidZero();
  return root !== node && /(log\d*\.begin|beginEvent|#begin)\(/.test(root.getText())
    ? visit(root)
    : undefined;
}

function withoutLog(code: string): string {
  const source = ts.createSourceFile('index.js', code, ts.ScriptTarget.Latest, true);
  const visit = (node: ts.Node): ts.Node =>
    replacementOf(node, visit) ?? ts.visitEachChild(node, visit, undefined);
  return ts.createPrinter().printFile(visit(source) as ts.SourceFile);
}

/** Installs the library in `folder`, which must lie inside the checkout so that its dependencies are found. */
export function copyLibrary(root: string, folder: string, keepLog: boolean): void {
  const ours = readdirSync(join(root, 'node_modules/@resolvent')).filter(
    (name) => !/^(native|registry)$/.test(name),
  );
  for (const name of ['resolvent', ...ours.map((each) => `@resolvent/${each}`)]) {
    const from = name === 'resolvent' ? root : realpathSync(join(root, 'node_modules', name));
    const to = join(folder, 'node_modules', name);
    for (const part of ['package.json', 'dist'])
      cpSync(join(from, part), join(to, part), {
        recursive: true,
        filter: (path) => !/\.(ts|map)$/.test(path),
      });
    const bundle = join(to, 'dist/index.js');
    if (!keepLog && existsSync(bundle)) writeFileSync(bundle, withoutLog(readFileSync(bundle, 'utf8')));
  }
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
}
