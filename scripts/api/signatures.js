// The declarations of the promised modules, a line for each name and member. API Extractor would leave out what
// plugins add by declaration merging, which is every type's settings and every DM's members.
import { join } from 'node:path';
import ts from 'typescript';
import { root } from '../projects.js';

const MODULES = {
  resolvent: 'dist/index.d.ts',
  'resolvent/plugin': 'dist/plugin.d.ts',
  'resolvent/native': 'dist/native.d.ts',
  'resolvent/contract': 'dist/contract.d.ts',
};

/** Its members are listed once. Those of any other base class are listed with the class that users see. */
const SHARED_BASE = 'ResolventObject';

/** The classes that users construct. Objects of any other come from a context, or are handed to a hook. */
const CONSTRUCTED = /^(Context|GhostExchange|Halo|LocalToGlobalMap|Scatter|\w+(Error|Failure))$/;

/** The compiler orders a union that it has inferred by what it happened to meet first. */
const sortUnion = (hint, node) =>
  ts.isUnionTypeNode(node)
    ? ts.factory.createUnionTypeNode(node.types.toSorted((a, b) => (textOf(a) < textOf(b) ? -1 : 1)))
    : node;

const textOf = (node) =>
  ts
    .createPrinter({ removeComments: true }, { substituteNode: sortUnion })
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/\s+/g, ' ')
    .replace(/import\("[^"]*"\)\.|^(export )?(declare )?|;$/g, '')
    .replaceAll('"', "'");

const isOurs = (node) => !node.getSourceFile().fileName.includes('/node_modules/');

const isPromised = (node) =>
  !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
  !(node.name && ts.isPrivateIdentifier(node.name)) &&
  !ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'experimental');

const isLiteralUnion = (type) => ts.isUnionTypeNode(type) && type.types.some(ts.isLiteralTypeNode);

function keyOf(member) {
  const isStatic = ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static;
  const name = member.name ? textOf(member.name) : ts.isConstructorDeclaration(member) ? 'new' : '[]';
  return `${isStatic ? 'static.' : ''}${ts.isSetAccessor(member) ? 'set.' : ''}${name}`;
}

class Reader {
  /** The symbols that signatures have named so far. */
  reached = new Set();

  constructor(checker) {
    this.checker = checker;
  }

  resolve(symbol) {
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** Pairs of a key and a signature. */
  entriesOf(name, { declarations }) {
    return declarations.flatMap((node) => {
      if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) return this.#shapeOf(name, node);
      this.#follow(node);
      if (ts.isTypeAliasDeclaration(node) && isLiteralUnion(node.type))
        return [[name, 'one of'], ...node.type.types.map((type) => [`${name}.${textOf(type)}`, ''])];
      return [[name, textOf(node)]];
    });
  }

  #shapeOf(name, node) {
    const [base] = ts.isClassDeclaration(node) ? (node.heritageClauses?.[0].types ?? []) : [];
    const baseNode = base && this.resolve(this.checker.getSymbolAtLocation(base.expression)).declarations[0];
    const isFolded =
      baseNode && !this.isExported(baseNode) && textOf(base) !== SHARED_BASE && isOurs(baseNode);
    const own = node.members
      .filter(isPromised)
      .filter((member) => !ts.isConstructorDeclaration(member) || CONSTRUCTED.test(name));
    const heritage = isFolded ? [] : (node.heritageClauses ?? []);
    for (const part of [...own, ...heritage, ...(node.typeParameters ?? [])]) this.#follow(part);
    const members = own.map((member) => [`${name}.${keyOf(member)}`, textOf(member)]);
    if (isFolded) {
      const inherited = this.#shapeOf(name, baseNode);
      return [...inherited.filter(([key]) => !members.some(([own]) => own === key)), ...members];
    }
    const parameters = node.typeParameters ? `<${node.typeParameters.map(textOf).join(', ')}>` : '';
    const head = [
      (ts.isClassDeclaration(node) ? 'class' : 'interface') + parameters,
      ...heritage.map(textOf),
    ];
    return [[name, head.map((part) => part.trim()).join(' ')], ...members];
  }

  /** A constant that `typeof` names declares options, which the other list has. Only the types in it matter here. */
  #follow(node, constants = new Set()) {
    const symbol = ts.isIdentifier(node) && this.resolve(this.checker.getSymbolAtLocation(node));
    const [declaration] = symbol?.declarations ?? [];
    if (declaration && isOurs(declaration) && isPromised(declaration)) {
      const { Class, Interface, TypeAlias } = ts.SymbolFlags;
      if (symbol.flags & (Class | Interface | TypeAlias)) this.reached.add(symbol);
      else if (ts.isVariableDeclaration(declaration) && !constants.has(symbol))
        this.#follow(declaration, constants.add(symbol));
    }
    ts.forEachChild(node, (child) => void (isPromised(child) && this.#follow(child, constants)));
  }
}

/** The entries of each section, by its title. */
export function signatures() {
  const paths = Object.values(MODULES).map((path) => join(root, path));
  const program = ts.createProgram(paths, { module: ts.ModuleKind.NodeNext, types: [], noEmit: true });
  const checker = program.getTypeChecker();
  const reader = new Reader(checker);
  const exported = paths.map((path) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)))
      .map((symbol) => [symbol.name, reader.resolve(symbol)]),
  );
  const named = new Set(exported.flat().map(([, symbol]) => symbol));
  reader.isExported = (node) => named.has(checker.getSymbolAtLocation(node.name));

  const sections = Object.keys(MODULES).map((title, k) => [
    title,
    exported[k].flatMap(([name, symbol]) => reader.entriesOf(name, symbol)),
  ]);
  const others = [];
  // The set grows while it is walked.
  for (const symbol of reader.reached)
    if (!named.has(symbol)) others.push(...reader.entriesOf(symbol.name, symbol));
  return Object.fromEntries([...sections, ['Types that these mention, whose names are no promise', others]]);
}
