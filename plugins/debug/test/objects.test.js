import { expect } from 'chai';
import { matFrom, secondDifference, withContext } from '../../../test/support/index.js';

function forgetVectors(context) {
  for (let k = 0; k < 3; k++) context.createVec({ size: 100 });
  context.createVec({ size: 1000 }).dispose();
}

function solve(context, keepSolver) {
  const A = matFrom(context, secondDifference(40));
  const [b, x] = [A.createVec().fill(1), A.createVec()];
  const ksp = context.createKSP({ operator: A });
  ksp.solve(b, x);
  for (const object of [A, b, x, ...(keepSolver ? [] : [ksp])]) object.dispose();
}

describe('The census of objects', () => {
  it('-objects_dump lists what is left, by the line that made it', () => {
    for (const option of ['-objects_dump', '-malloc_dump']) {
      expect(withContext(option, forgetVectors).text).to.match(
        /^Rank 0 has not disposed of 3 objects:\n {2}3 Vec made by Context.createVec\n +at forgetVectors \(.*objects.test.js:5:/,
      );
    }
  });

  it('finds nothing in a program that disposes of its own objects', () => {
    for (const type of ['ilu', 'asm', 'gamg -pc_gamg_coarse_eq_limit 5'])
      expect(withContext(`-objects_dump -pc_type ${type}`, (context) => solve(context, false)).text).to.equal(
        'Every object has been disposed.\n',
      );
  });

  it('lists the work vectors of a solver only when asked for all', () => {
    const [own, all] = ['', 'all'].map(
      (level) => withContext(`-objects_dump ${level}`, (context) => solve(context, true)).text,
    );
    expect(own)
      .to.include('1 KSP made by Context.createKSP')
      .and.not.match(/Vec|Mat/);
    expect(all).to.match(/\d Vec made by KSP.solve/);
  });

  it('-malloc_view lists the bytes by line, the largest first', () => {
    expect(withContext('-malloc_view', forgetVectors).text).to.match(
      /^Rank 0 allocated 10400 bytes.*\n {2}8000 bytes in 1 Vec .*\n.*test.js:6:[^]*\n {2}2400 bytes in 3 Vec .*\n.*test.js:5:/,
    );
  });

  it('says why the options for C programs are not needed', () => {
    const { warnings } = withContext('-malloc_debug -no_signal_handler', () => {});
    expect(warnings).to.match(/-malloc_debug .* is not needed: every kernel checks[^]*no signal is caught/);
  });
});
