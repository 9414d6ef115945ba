import { expect } from 'chai';
import { runNode } from '../../test/support/index.js';

describe('A context that is never disposed', () => {
  it('reports a misspelt option as the process ends, however many there were before it', () => {
    const program = `import { initialize } from 'resolvent';
      for (let k = 0; k < 40; k++) initialize({ options: '-ksp_rtol 0.1' }).createKSP();
      initialize({ options: '-ksp_atoll 0.1' }).createKSP().context.dispose();
      initialize({ options: '-ksp_rtoll 0.1' }).createKSP();`;
    const { status, stderr } = runNode(['--input-type=module', '--eval', program]);
    expect(status).to.equal(0);
    expect(stderr.trim().split('\n')).to.eql([
      'Warning: The option -ksp_atoll 0.1 (the option string) was not used. Did you mean -ksp_atol?',
      'Warning: The option -ksp_rtoll 0.1 (the option string) was not used. Did you mean -ksp_rtol?',
    ]);
  });
});
