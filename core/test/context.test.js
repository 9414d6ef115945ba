import { Context, version } from '@resolvent/core';
import { expect } from 'chai';
import {
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from '../../test/support/index.js';

function solveT(context, n, settings) {
  const A = matFrom(context, secondDifference(n));
  const ksp = context.createKSP({ operator: A, errorIfNotConverged: false, ...settings });
  return { ksp, ...ksp.solve(A.createVec().fill(1), A.createVec()) };
}

describe('a context', () => {
  it('has no method of its own', () => {
    const context = new Context({ env: {} });
    expect(context.registry.kinds().flatMap((kind) => context.registry.types(kind))).to.eql([]);
    expectError(() => context.createKSP(), 'UNKNOWN_TYPE', 'Registered: none');
    context.dispose();
  });

  it('shares neither options, types nor services with another', () => {
    const plugin = {
      name: 'p',
      types: [{ kind: 'pc', name: 'mine', create() {} }],
      services: { list: () => [] },
    };
    withContext({ options: '-ksp_type cg', plugins: [plugin] }, (first) =>
      withContext({ plugins: [plugin] }, (second) =>
        withContext('', (third) => {
          expect([first, second].map((context) => context.createKSP().type)).to.eql(['cg', 'gmres']);
          expect(first.service('list')).to.equal(first.service('list')).and.not.equal(second.service('list'));
          expectError(() => third.createPC({ type: 'mine' }), 'UNKNOWN_TYPE');
          expectError(() => third.service('list'), 'MISSING_CAPABILITY');
        }),
      ),
    );
  });

  it('lets a plugin define a kind of its own', () => {
    const kind = { name: 'filter' };
    const box = {
      kind: 'filter',
      name: 'box',
      options: { width: { type: 'integer', default: 1, help: '' } },
    };
    withContext(
      { options: '-my_filter_box_width 4', plugins: [{ name: 'p', kinds: [kind], types: [box] }] },
      (context) => {
        expect(context.select(kind, { prefix: 'my_', defaultType: 'box' })).to.deep.include({
          type: box,
          settings: { width: 4 },
        });
      },
    );
  });

  it('refuses a setting that it does not have', () => {
    expectError(() => new Context({ args: [] }), 'UNKNOWN_SETTING', 'Did you mean "argv"?');
    expectError(() => new Context({ threads: 0 }), 'INVALID_OPTION', 'threads');
  });

  it('refuses to make an object from anything but settings', () => {
    withContext('', (context) => {
      for (const kind of ['Vec', 'Mat', 'IS', 'AO', 'DM']) {
        for (const given of [undefined, null, 5])
          expectError(() => context[`create${kind}`](given), 'INVALID_ARGUMENT', 'object of settings');
      }
      expectError(() => context.createKSP('cg'), 'INVALID_ARGUMENT', '"cg"');
    });
  });

  it('takes its threads and vector width from options', () => {
    withContext({ threads: 5, options: '-threads 3 -vector_width baseline' }, ({ execution }) => {
      expect(execution).to.eql({ threads: 3, vectorWidth: 'baseline' });
    });
  });
});

describe('solver settings', () => {
  it('are not reported as unread under -options_left false', () => {
    expect(withContext('-ksp_rtoll 1 -options_left false', () => {}).warnings).to.equal('');
  });

  it('say why an option of PETSc is not needed here', () => {
    const { warnings } = withContext('-pc_type lu -pc_factor_fill 9', (context) => solveT(context, 3));
    expect(warnings).to.include('-pc_factor_fill 9 (the option string) is not needed: the fill is counted');
  });

  it('never fall back from a bad value', () => {
    withContext('-pc_type iluu', (context) =>
      expectError(() => context.createKSP(), 'UNKNOWN_TYPE', '-pc_type', '"iluu"', 'jacobi'),
    );
    withContext('-ksp_rtol abc', (context) =>
      expectError(() => context.createKSP(), 'INVALID_OPTION', '-ksp_rtol', '"abc"', 'a number >= 0 and < 1'),
    );
  });

  it('stay with their own solver, whichever is made first', () => {
    for (const types of [
      ['lu', 'jacobi'],
      ['jacobi', 'lu'],
    ]) {
      withContext(`-a_pc_type ${types[0]} -b_pc_type ${types[1]}`, (context) => {
        const byCode = types.map((type) => solveT(context, 9, { pc: { type } }));
        const byPrefix = ['a_', 'b_'].map((prefix) => solveT(context, 9, { prefix }));
        for (const solves of [byCode, byPrefix]) {
          expect(solves.map(({ ksp, iterations }) => [ksp.pc.type, iterations])).to.eql(
            types.map((type) => [type, type === 'lu' ? 1 : 5]),
          );
        }
      });
    }
  });

  it('take effect or are refused when set before the type', () => {
    withContext('-pc_type none', (context) => {
      const wanted = solveT(context, 40, { type: 'gmres', restart: 10 }).iterations;
      const { ksp } = solveT(context, 40);
      ksp.configure({ restart: 10 }).configure({ type: 'gmres' });
      expect(ksp.solve(ksp.operator.createVec().fill(1), ksp.operator.createVec()).iterations)
        .to.equal(wanted)
        .and.be.above(20);
      expectError(
        () => context.createKSP({ type: 'cg' }).configure({ restart: 10 }),
        'UNKNOWN_SETTING',
        'cg has no setting "restart"',
      );
    });
  });

  it('reach inner solvers by prefix and by nesting', () => {
    withContext('-top_sub_ksp_max_it 4', (context) => {
      const { ksp } = solveT(context, 9, {
        prefix: 'top_',
        pc: { type: 'bjacobi', sub: { type: 'cg', maxIt: 2, pc: { type: 'jacobi' } } },
      });
      const [inner] = ksp.pc.innerSolvers;
      expect([inner.prefix, inner.type, inner.pc.type, inner.settings.maxIt]).to.eql([
        'top_sub_',
        'cg',
        'jacobi',
        4,
      ]);
    });
  });

  it('keep the set-up when only a tolerance changes', () => {
    withContext('', (context) => {
      const { ksp } = solveT(context, 9);
      ksp.configure({ rtol: 1e-9 }).setUp();
      expect(ksp.pc.setUpCount).to.equal(1);
      ksp.configure({ pc: { type: 'jacobi' } }).setUp();
      expect([ksp.pc.type, ksp.pc.setUpCount]).to.eql(['jacobi', 2]);
    });
  });

  it('name both types when a capability is missing', () => {
    withContext('', (context) => {
      const A = context.createMat({ type: 'shell', rows: 2, mult: (x, y) => y.set(x) });
      expect(context.createKSP({ operator: A }).pc.type).to.equal('none');
      expectError(
        () => context.createKSP({ operator: A, pc: { type: 'jacobi' } }).setUp(),
        'MISSING_CAPABILITY',
        'Mat type shell',
        'getDiagonal',
        'PC type jacobi',
      );
    });
  });
});

describe('reports', () => {
  it('-help lists the options of each object once, with their prefixes and values', () => {
    const { text } = withContext('-help -pc_type bjacobi -ksp_gmres_restart 7', (context) => {
      context.readOptions({ gridSize: { type: 'integer', default: 8, help: 'Points' } });
      solveT(context, 3);
      solveT(context, 3);
    });
    for (const part of [
      '-log_view',
      '-grid_size <8>: Points',
      '-ksp_gmres_restart <7>',
      '-sub_ksp_type <preonly>',
    ]) {
      expect(text.split(part), part).to.have.length(2);
    }
  });

  it('-version, -options_view and -options_left print what they say', () => {
    const { text } = withContext('-version -options_view -options_left -n 3', (context) =>
      context.options.getInteger('n'),
    );
    expect(text)
      .to.include(`Resolvent ${version()}\n`)
      .and.include('  -n 3  # the option string\n')
      .and.include('no unused options');
  });

  it('-ksp_view shows the tree of solvers', () => {
    const { text } = withContext(
      '-ksp_view -pc_type bjacobi -sub_pc_type jacobi -ksp_gmres_restart 7',
      (context) => solveT(context, 5, { name: 'heat' }),
    );
    expect(text).to.match(/^KSP Object: heat 1 rank\n {2}type: gmres\n {2}restart=7/);
    expect(text).to.match(
      /\n {4}KSP Object: \(sub_\) 1 rank\n {6}type: preonly[^]*\n {8}type: jacobi[^]*rows=5, columns=5, blockSize=1, entries=13/,
    );
  });
});

describe('lifetimes', () => {
  it('a disposed object refuses use, but outlives its creator while a solver holds it', () => {
    withContext('', (context) => {
      const A = matFrom(context, secondDifference(3));
      const [b, x] = [vecFrom(context, [1, 0, 1]), A.createVec()];
      const ksp = context.createKSP({ operator: A });
      A.dispose();
      A.dispose();
      ksp.solve(b, x);
      expectClose(entriesOf(x), [1, 1, 1]);
      ksp.dispose();
      for (const use of [() => ksp.solve(b, x), () => ksp.pc.apply(b, x), () => A.mult(b, x)])
        expectError(use, 'DISPOSED');
      context.dispose();
      for (const use of [() => x.norm(), () => context.createVec({ size: 1 })])
        expectError(use, 'DISPOSED', 'context');
    });
  });

  it('objects carry attachments', () => {
    withContext('', (context) => {
      const x = context.createVec({ size: 1 }).attach('mesh', 7);
      expect([x.attachment('mesh'), x.attach('mesh', undefined).attachment('mesh')]).to.eql([7, undefined]);
    });
  });
});
