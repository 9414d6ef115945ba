import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  itWith,
  openContext,
  root,
  runCommand,
  vecFrom,
} from '../../../test/support/index.js';
import { jacobianError, loadMechanism, mechanismOf, R, SPECIES } from './support.js';

const AVOGADRO = 6.02214076e23;
const expectRatio = (found, wanted, tolerance = 1e-12) => expect(found / wanted).to.be.closeTo(1, tolerance);

let context;
const useContext = () => {
  before(() => (context = openContext()));
  after(() => context.dispose());
};

function stateAfter({ rhs, rhsJacobian }, values, maxTime) {
  const u = context.createVec({ values });
  context
    .createTS({
      rhs,
      rhsJacobian,
      type: 'rosw',
      fullyImplicit: true,
      maxTime,
      dt: maxTime * 1e-6,
      rtol: 1e-8,
      atol: 1e-10,
    })
    .solve(u);
  return u.array;
}

describe('Reaction rates', () => {
  useContext();
  const T = 1200;
  const [a, b, dimer, inert] = [2, 3, 5, 7];
  const rates = (reactions, settings, c = [a, b, dimer, inert], at = T) =>
    mechanismOf(context, reactions, settings).productionRates(at, c);

  it('follow the law of mass action, in every unit', () => {
    const E = 50_000;
    const q = 4 * Math.sqrt(T) * Math.exp(-E / (R * T)) * a * a;
    for (const [units, A, energy] of [
      ['', 4e6, E / 4.184],
      ['CAL/MOLE MOLES', 4e6, E / 4.184],
      ['kcal/mole', 4e6, E / 4184],
      ['JOULES/MOLE', 4e6, E],
      ['MOLE KJOU', 4e6, E / 1000],
      ['EVOLTS', 4e6, E / 96485.33212331],
      ['MOLECULES KELVINS', 4e6 / AVOGADRO, E / R],
    ])
      expectClose(rates(`2A => A2 ${A} 0.5 ${energy}`, { units }), [-2 * q, 0, q, 0]);
  });

  it('weigh third bodies by their efficiencies', () => {
    expectRatio(rates('2A+M=>A2+M 1e12 0 0')[2], a * a * (a + b + dimer + inert));
    expectRatio(rates('2A+M=>A2+M 1e12 0 0\nN/0/ B/2.5/')[2], a * a * (a + 2.5 * b + dimer));
    expectRatio(rates('2A+N=>A2+N 1e12 0 0')[2], a * a * inert);
  });

  it('add up over duplicates, of which one may be negative', () => {
    expectRatio(rates('A=>B 5 0 0\nDUP\nA=>B -2 0 0\nDUPLICATE')[1], 3 * a);
  });

  it('fall off between their limits', () => {
    // The limits are 4 and 2 [N], so Pr = [N] / 2.
    const constant = (more, M) =>
      rates(`2A(+N)=>A2(+N) 4e6 0 0\nLOW/2e12 0 0/ ${more}`, {}, [1, b, dimer, M])[2];
    for (const M of [1e-9, 2, 1e9]) expectRatio(constant('', M), (4 * M) / (2 + M));
    expect(constant('TROE/0.5 100 1000/', 0)).to.equal(0);

    for (const [numbers, centre] of [
      ['0.6 300 2000', 0.4 * Math.exp(-4) + 0.6 * Math.exp(-0.6)],
      ['0.6 300 2000 2400', 0.4 * Math.exp(-4) + 0.6 * Math.exp(-0.6) + Math.exp(-2)],
      ['0.3 0 1e30', 0.3],
    ]) {
      const broadening = (Pr) => constant(`TROE/${numbers}/`, 2 * Pr) / constant('', 2 * Pr);
      const L = Math.log10(centre);
      const [middle, width] = [0.4 + 0.67 * L, 0.75 - 1.27 * L];
      // F is Troe's centre in the middle of the curve, and its square root at these two points.
      expectRatio(broadening(10 ** middle), centre);
      expectRatio(broadening(10 ** (middle + width / 1.14)), Math.sqrt(centre));
      expectRatio(broadening(10 ** (middle - width / 0.86)), Math.sqrt(centre));
    }
  });

  it('fall off in the SRI form', () => {
    const broadening = (numbers, Pr) => {
      const [broadened, plain] = [`SRI/${numbers}/`, ''].map(
        (more) => rates(`2A(+N)=>A2(+N) 4e6 0 0\nLOW/2e12 0 0/ ${more}`, {}, [1, b, dimer, 2 * Pr])[2],
      );
      return broadened / plain;
    };
    const centre = 0.45 * Math.exp(-0.5) + Math.exp(-1.2);
    expectRatio(broadening('0.45 600 1000', 1), centre);
    expectRatio(broadening('0.45 600 1000', 10), Math.sqrt(centre));
    expectRatio(broadening('0.45 600 1000 3 0.5', 0.01), 3 * Math.sqrt(T) * centre ** 0.2);
  });

  it('run backward at the rate that REV gives, in the units of that direction', () => {
    const kr = 7 * T * Math.exp(-0.5);
    const settings = { units: 'KELVINS' };
    expectRatio(rates('2A=A2 4e6 0 0\nREV/7 1 600/', settings)[2], 4 * a * a - kr * dimer);
    expectRatio(rates('2A+M=A2+M 4e12 0 0\nREV/7e6 1 600/', settings)[2], 17 * (4 * a * a - kr * dimer));
    expectRatio(rates('2A=A2 4e6 0 0\nREV/0 0 0/')[2], 4 * a * a);
  });

  it('follow a power of the pressure between the lines of PLOG, and stay constant beyond them', () => {
    const lines = 'PLOG/100 8e6 0 0/\nPLOG/1 3e6 0 0/\nPLOG/1 -1e6 0 0/\nPLOG/1e4 8e6 1 0/';
    for (const [atmospheres, k] of [
      [0.1, 2],
      [1, 2],
      [10, 4],
      [100, 8],
      [1e3, 8 * Math.sqrt(T)],
      [1e5, 8 * T],
    ]) {
      const c = (atmospheres * 101325) / (R * T);
      expectRatio(rates(`2A=>A2 0 0 0\n${lines}`, {}, [c, 0, 0, 0])[2], k * c * c);
    }
  });

  it('stay finite in a gas so cold that both constants underflow', () => {
    expectRatio(rates('B<=>A 1 0 2000', { units: 'KELVINS' }, [a, b, 0, 0], 2)[1], a / Math.E, 1e-10);
  });
});

describe('A reactor', () => {
  useContext();
  const gibbs = (name, T) => {
    const [cp, , , , , h, s] = SPECIES[name][1];
    return cp + h / T - cp * Math.log(T) - s;
  };

  it('relaxes exponentially to the equilibrium of two isomers', () => {
    const gas = mechanismOf(context, 'A = B 3 0 0');
    const K = Math.exp(gibbs('A', 900) - gibbs('B', 900));
    const [T, A] = stateAfter(gas.createReactor({ density: 1, isothermal: true }), [900, 1, 0, 0, 0], 0.5);
    expect(T).to.equal(900);
    expectRatio(A, (1 + K * Math.exp(-3 * (1 + 1 / K) * 0.5)) / (1 + K), 1e-6);
  });

  it('dissociates a dimer as far as the pressure lets it', () => {
    const gas = mechanismOf(context, 'A2 (+M) <=> 2 A (+M) 1e3 0 0\nLOW / 1e9 0 0 /');
    const [T, atmospheres] = [700, 5];
    const reactor = gas.createReactor({ pressure: atmospheres * 101325, isothermal: true });
    const K = Math.exp(gibbs('A2', T) - 2 * gibbs('A', T));
    expectRatio(stateAfter(reactor, [T, 0, 0, 1, 0], 1)[1], Math.sqrt(K / (K + 4 * atmospheres)), 1e-7);
  });

  it('heats by the enthalpy at constant pressure, and by the internal energy at constant volume', () => {
    const gas = mechanismOf(context, '2A => A2 1e7 0 0');
    for (const [settings, work] of [
      [{ pressure: 1e5 }, 0],
      [{ density: 0.1 }, 1],
    ]) {
      const reactor = gas.createReactor(settings);
      const state = stateAfter(reactor, [500, 1, 0, 0, 0], 0.01);
      const [T, A, , A2] = state;
      const capacity = (2.5 - work) * A + ((3.5 - work) * A2) / 2;
      expect(A2).to.be.within(0.2, 0.9);
      expectRatio(T, ((2.5 - work) * 500 + 5000 * A2) / capacity, 1e-7);
      expectRatio(reactor.energy(state), (R / 0.01) * ((2.5 - work) * 500 + 3000), 1e-7);
      expectRatio(reactor.pressure(state), (reactor.density(state) * R * T * (A + A2 / 2)) / 0.01);
    }
  });

  it('takes each polynomial in its range, with consistent enthalpy, entropy and heat capacity', () => {
    const low = [3, 2e-3, -3e-6, 4e-9, -1e-12, 100, 2];
    const high = [4, 1e-3, -2e-7, 3e-11, -1e-15, -50, 1];
    const species = { A: [{ X: 1 }, low, high, '1382.00'], B: [{ X: 1 }, [0]] };
    const gas = mechanismOf(context, 'B = A 1 0 0', { species });
    const enthalpy = (T) => (gas.createReactor({ pressure: 1e5 }).energy([T, 1, 0]) * 0.01) / R;
    const logK = (T) => -Math.log(gas.productionRates(T, [1, 0])[1]);
    const slope = (f, T) => (f(T + 0.01) - f(T - 0.01)) / 0.02;
    for (const [T, a] of [
      [1300, low],
      [1400, high],
    ]) {
      expectRatio(
        slope(enthalpy, T),
        a.slice(0, 5).reduce((sum, c, k) => sum + c * T ** k, 0),
        1e-8,
      );
      // The equation of van 't Hoff.
      expectRatio(slope(logK, T), enthalpy(T) / T ** 2, 1e-7);
    }
  });

  it('has the Jacobian that differences give, and conserves the elements', () => {
    const bent = ([atoms, [cp, , , , , h, s]], k) => [atoms, [cp, 1e-3 * k, -2e-7, 3e-11 * k, -1e-15, h, s]];
    const species = Object.fromEntries(
      Object.entries(SPECIES).map(([name, data], k) => [name, bent(data, k)]),
    );
    const mechanisms = [
      'A <=> B 2e3 0.7 9000',
      '2A + B => A2 + A 1e14 -1 -300',
      'A + B + M <=> A2 + M 1e15 -0.5 100\nN/0.4/ A2/6/',
      '2A (+M) <=> A2 (+M) 1e9 0.3 2000\nLOW/1e17 -1 500/ B/0/',
      '2B (+M) <=> A2 (+M) 1e9 0.3 2000\nLOW/1e17 -1 500/ TROE/0.7 200 1800 5000/ A/3/',
      'A2 (+N) <=> A + B (+N) 1e5 0 8000\nLOW/1e12 -0.8 7000/ TROE/0.4 0 900/',
      '2B (+M) <=> A2 (+M) 1e9 0.3 2000\nLOW/1e17 -1 500/ SRI/0.45 800 980 1.2 0.1/',
      '2A + M <=> A2 + M 1e15 -0.5 100\nREV/1e13 0.2 9000/',
      '2A <=> A2 1 0 0\nPLOG/0.01 1e8 0.5 900/\nPLOG/90 1e9 0.2 500/\nPLOG/90 1e12 -1 0/',
    ].map((reactions) => mechanismOf(context, reactions, { species }));
    const fraction = fc.integer({ min: 1, max: 50 }).map((percent) => percent / 100);
    const states = fc.tuple(fc.integer({ min: 400, max: 3000 }), fraction, fraction, fraction, fraction);
    checkProperty(
      fc.property(states, fc.boolean(), (values, isothermal) => {
        const state = Float64Array.from(values);
        for (const gas of mechanisms) {
          for (const held of [{ pressure: 2e5 }, { density: 0.3 }]) {
            const reactor = gas.createReactor({ ...held, isothermal });
            expect(jacobianError(reactor, state), gas.reactions[0]).to.be.below(1e-6);
            const rates = reactor.rates(state).subarray(1);
            for (const change of gas.elementFractions(rates))
              expect(Math.abs(change)).to.be.at.most(1e-13 * Math.max(...rates.map(Math.abs)));
          }
        }
      }),
    );
  });

  it('converts between moles and masses', () => {
    const gas = mechanismOf(context, '');
    const Y = gas.massFractions({ a: 2, A2: 1, N: 0 });
    expectClose(Y, [0.5, 0, 0.5, 0]);
    expectClose(gas.moleFractions(Y), [2 / 3, 0, 1 / 3, 0]);
    expectClose(gas.molarMasses, [0.01, 0.01, 0.02, 0.028014]);
    expectRatio(gas.density(300, 1e5, Y), (1e5 * (0.04 / 3)) / (R * 300));
  });

  it('names what is wrong with its arguments', () => {
    const gas = mechanismOf(context, 'A = B 1 0 0');
    const reactor = gas.createReactor({ pressure: 1e5 });
    for (const [work, code, part] of [
      [() => gas.createReactor(), 'INVALID_ARGUMENT', 'either "pressure"'],
      [() => gas.createReactor({ pressure: 1, density: 1 }), 'INVALID_ARGUMENT', 'either "pressure"'],
      [() => gas.createReactor({ pressure: -1 }), 'INVALID_ARGUMENT', 'positive'],
      [() => gas.createReactor({ volume: 1 }), 'UNKNOWN_SETTING', 'volume'],
      [() => gas.massFractions({ C: 1 }), 'INVALID_ARGUMENT', 'no species "C"'],
      [() => gas.massFractions({ A: -1 }), 'INVALID_ARGUMENT', 'amount of A'],
      [() => gas.massFractions({}), 'INVALID_ARGUMENT', 'sum'],
      [() => reactor.rates([1, 0, 0, 0]), 'SIZE_MISMATCH', 'length 5'],
      [() => reactor.rates([0, 1, 0, 0, 0]), 'INVALID_ARGUMENT', 'temperature'],
      [() => stateAfter(reactor, [300, 1, 0, 0], 1), 'SIZE_MISMATCH', 'whole cells of 5'],
      [() => stateAfter(reactor, [-300, 1, 0, 0, 0], 1), 'NOT_CONVERGED', '-300 K'],
    ])
      expectError(work, code, part);
  });
});

describeOnRanks(import.meta.url, 'Reacting cells', () => {
  useContext();

  it('advance on a grid, which may leave a rank empty', () => {
    const { fields, rhs, rhsJacobian } = mechanismOf(context, 'A => B 2 0 600', {
      units: 'KELVINS',
    }).createReactor({
      pressure: 1e5,
      isothermal: true,
    });
    const dm = context.createDM({ type: 'da', sizes: [2], fields, boundary: 'periodic' });
    const u = vecFrom(context, [300, 1, 0, 0, 0, 600, 0.5, 0, 0, 0.5], { size: dm.layout });
    // One linearly implicit step, whose result shows the Jacobian as well as the rates.
    const snes = { type: 'ksponly', ksp: { rtol: 1e-13 } };
    context.createTS({ dm, rhs, rhsJacobian, type: 'beuler', dt: 1, maxSteps: 1, snes }).solve(u);
    const [first, second] = [2, 1].map((ratio) => 1 / (1 + 2 * Math.exp(-ratio)));
    expectClose(entriesOf(u), [300, first, 1 - first, 0, 0, 600, second / 2, (1 - second) / 2, 0, 0.5]);
  });

  it('get their mechanism, or its fault, on every rank', () => {
    const file = `${root}examples/mechanisms/hydrogen.inp`;
    const gas = loadMechanism(context, context.comm.rank === 0 ? file : 'only rank 0 reads');
    expect(gas.reactions).to.eql(loadMechanism(context, { text: readFileSync(file, 'utf8') }).reactions);
    expectError(() => loadMechanism(context, `${file}.absent`), 'FILE_ACCESS', 'hydrogen.inp.absent');
    expectError(() => loadMechanism(context, `${root}LICENSE`), 'FILE_FORMAT', 'LICENSE, line 1');
  });
});

describe('The examples of chemistry', () => {
  function resultsOf(line, ranks) {
    const { status, stdout, stderr } = runCommand(['example', ...line.split(' '), '-summary'], { ranks });
    expect(status, stderr).to.equal(0);
    return Object.fromEntries(
      [...stdout.matchAll(/^result (\w+) (\S+)/gm)].map(([, name, value]) => [name, Number(value)]),
    );
  }

  itWith('mpi', 'agree that a uniform line on 2 ranks burns as one cell does', () => {
    const common = '-ts_max_time 6e-5';
    const cell = resultsOf(`ignition -temperature 1500 ${common}`);
    const line = resultsOf(`flame -n 4 -cold 1500 -hot 1500 ${common}`, 2);
    expect(cell.ignition_time).to.be.within(1e-6, 6e-5);
    // The line has another method, and looser tolerances.
    expectRatio(line.mean_temperature, cell.temperature, 1e-3);
    expect(Math.max(cell.element_drift, line.element_drift)).to.be.below(1e-10);
  });
});
