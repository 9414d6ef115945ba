// Options drawn at random at the moment that a solver asks for them. So every registered type and every declared option
// is reached, under any prefix, and none is listed here. A draw depends only on the seed and the option's name, so ranks
// agree however they differ in what they ask for.

/** A stream of numbers in [0, 1) that depends on the keys alone: FNV-1a, and then Mulberry32. */
export function randomFor(...keys) {
  let state = 0x811c9dc5;
  for (const letter of keys.join()) state = Math.imul(state ^ letter.charCodeAt(0), 0x01000193);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  return Object.assign(next, { pick: (list) => list[Math.floor(next() * list.length)] });
}

/** How often an option other than a type is given. */
const CHANCE = 0.15;
/** Solvers whose prefix has more words keep their default types, which ends the nesting. */
const DEEPEST = 4;

/** These print or write, or are a library's numbered controls, many of which are not for users. */
const NEVER = /monitor|view|print|statistics|_[ir]?cntl_|_ooc_|cancel/;
/** Most values of these are refused by most types, which tests little. */
const SELDOM = /pc_side|norm_type|guess_nonzero|_fields$/;
/** Half of the preconditioners are of these, which have the most paths. */
const FAVOURITES = ['sor', 'ilu', 'icc', 'gamg', 'gamg', 'mg', 'asm', 'bjacobi', 'fieldsplit'];
/** These need a function or a file. */
const NOT_BY_OPTIONS = ['shell', 'library'];

function numberFor(random, { type, min = -Infinity, max = Infinity, above = -Infinity, below = Infinity }) {
  const candidates = type.startsWith('integer')
    ? [0, 1, 1, 2, 2, 3, 5]
    : [0, 1e-8, 0.01, 0.3, 0.9, 1, 1.5, 4];
  return random.pick(candidates.filter((x) => x >= min && x <= max && x > above && x < below));
}

function valueFor(random, declaration) {
  const { type, choices, length = 2 } = declaration;
  if (type === 'boolean') return !declaration.default;
  if (type === 'choice') return random.pick(choices);
  if (type === 'integer' || type === 'real') return numberFor(random, declaration);
  if (type !== 'integers' && type !== 'reals') return undefined;
  const list = Array.from({ length }, () => numberFor(random, declaration));
  return list.includes(undefined) ? undefined : list.sort((a, b) => a - b);
}

/**
 * From now on, gives the context's objects random options. `fixed(flag, prefix)` may return an option's value, or null to
 * leave it unset. Returns a function that gives the option string so far, with which a user would meet the same solver.
 */
export function drawOptions({ options, registry }, seed, fixed) {
  const typesOf = (kind) =>
    registry
      .types(kind)
      .map(({ name }) => name)
      .filter((name) => !NOT_BY_OPTIONS.includes(name));
  const kindOf = (flag) => registry.kinds().find(({ name }) => `_${flag}`.endsWith(`_${name}_type`));

  function draw(declaration, flag, prefix) {
    const random = randomFor(seed, prefix, flag);
    const depth = prefix.split('_').length - 1;
    const isShallow = depth <= DEEPEST;
    if (flag === 'pc_composite_pcs')
      return [0, 1].map(() => (isShallow ? random.pick(typesOf(registry.kind('pc'))) : 'jacobi'));
    // Nested solvers multiply their iterations.
    if (flag === 'ksp_max_it') return random.pick(isShallow ? [1, 2, 3] : [1]);
    const kind = declaration.type === 'string' && kindOf(flag);
    if (kind) {
      const chance = /^(ksp|pc|snes|ts|pc_hypre)$/.test(kind.name) ? 1 / (1 + depth) : 0.2;
      if (!isShallow || random() >= chance) return undefined;
      return random.pick(kind.name === 'pc' && random() < 0.5 ? FAVOURITES : typesOf(kind));
    }
    const chance = CHANCE / (1 + depth) / (SELDOM.test(flag) ? 3 : 1);
    return random() < chance ? valueFor(random, declaration) : undefined;
  }

  const asked = new Set();
  const read = options.read.bind(options);
  options.read = (declaration, flag, prefix = '') => {
    if (!asked.has(prefix + flag) && !NEVER.test(flag)) {
      asked.add(prefix + flag);
      let value = fixed(flag, prefix);
      if (value === undefined) value = draw(declaration, flag, prefix);
      if (value !== undefined && value !== null) {
        options.set(prefix + flag, value);
        // A crash or a hang leaves no report.
        if (process.env.SWEEP_TRACE) console.error(`case ${seed}: -${prefix}${flag} ${value}`);
      }
    }
    return read(declaration, flag, prefix);
  };
  return () =>
    options
      .list()
      .map(({ name, value }) => `-${name} ${value}`)
      .join(' ');
}
