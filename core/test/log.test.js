import { expect } from 'chai';
import {
  describeOnRanks,
  expectError,
  matFrom,
  secondDifference,
  withContext,
} from '../../test/support/index.js';

function withLog(work) {
  return withContext('', (context, printed) => {
    context.log.enabled = true;
    work(context, printed);
  });
}

describeOnRanks(import.meta.url, 'the event log', () => {
  it('counts the flops and messages that the formulas give', () => {
    withLog((context) => {
      const { comm, log } = context;
      const A = matFrom(context, secondDifference(30));
      const [x, y] = [A.createVec().fill(1), A.createVec()];
      log.stage('work', () => {
        for (let k = 0; k < 5; k++) A.mult(x, y);
        y.axpy(2, x).dot(x);
      });
      const { MatMult, VecAXPY, VecDot } = log.record().stages.work.events;
      expect([MatMult.count, comm.sum(MatMult.flops), comm.sum(VecAXPY.flops)]).to.eql([5, 5 * 2 * 88, 60]);
      const neighbourMessages = 5 * 2 * (comm.size - 1);
      expect([comm.sum(MatMult.messages), comm.sum(MatMult.messageBytes)]).to.eql([
        neighbourMessages,
        8 * neighbourMessages,
      ]);
      expect(VecDot.reductions).to.equal(comm.size > 1 ? 1 : 0);
    });
  });

  it('includes inner events in outer ones, and charges a recursive event once', () => {
    withLog(({ log }) => {
      log.time('outer', () => {
        log.addFlops(1);
        log.time('outer', () => log.time('inner', () => log.addFlops(10)));
      });
      const { outer, inner } = log.record().stages['Main Stage'].events;
      expect([outer.count, outer.flops, inner.flops]).to.eql([2, 11, 10]);
      expect(outer.seconds).to.be.at.least(inner.seconds);
    });
  });

  it('charges each stage with its own work, also after an exception', () => {
    withLog(({ log }) => {
      const failing = () => {
        log.addFlops(3);
        throw new Error('lost');
      };
      expect(() => log.stage('a', () => log.stage('constructor', failing))).to.throw('lost');
      log.addFlops(4);
      const { total, stages } = log.record();
      expect([total.flops, stages.a.flops, stages.constructor.flops, stages['Main Stage'].flops]).to.eql([
        7, 0, 3, 4,
      ]);
      expectError(() => log.popStage(), 'WRONG_STATE');
    });
  });

  it('prints one table over all ranks, with events that only some have', () => {
    withLog((context, printed) => {
      const { comm, log } = context;
      log.stage('Assembly', () => log.time('Everywhere', () => log.addFlops(1000 * (comm.rank + 1))));
      if (comm.rank === comm.size - 1) log.time('OnLast', () => {});
      context.createVec({ size: { local: 10 } }).dispose();
      context.viewLog();
      if (comm.rank > 0) return expect(printed.text).to.equal('');
      expect(printed.text).to.match(
        new RegExp(
          `Event Stage 1: Assembly[^]*\\nEverywhere +1 +1\\.0 +\\S+ +\\S+ +${comm.size}\\.000e\\+03 +${comm.size}\\.0 `,
        ),
      );
      return expect(printed.text)
        .to.match(/\nOnLast +1 /)
        .and.match(/\nVec +1 +1 +80\n/);
    });
  });

  it('shows the events under way, and the time of each outside its inner ones', () => {
    withLog(({ log }) => {
      log.time('outer', () => {
        log.time('inner', () =>
          expect(log.record().open.map(({ event }) => event)).to.eql(['outer', 'inner']),
        );
        log.begin('never ended');
      });
      const { stages, open } = log.record();
      const { outer, inner } = stages['Main Stage'].events;
      expect(open).to.eql([]);
      expect(outer.ownSeconds + inner.ownSeconds).to.be.closeTo(outer.seconds, 1e-9);
    });
  });

  it('switches events and classes off and on', () => {
    withLog((context) => {
      const x = context.createVec({ size: 3 });
      context.log.exclude('Vec');
      context.log.include('VecNorm');
      x.fill(1).norm();
      context.log.include('vec');
      x.scale(2);
      expect(context.log.record().stages['Main Stage'].events).to.have.keys('VecNorm', 'VecScale');
    });
  });

  it('records nothing while it is off', () => {
    withContext('', (context) => {
      context.createVec({ size: 9 }).fill(1).norm();
      expect(context.log.record().stages['Main Stage'].events).to.eql({});
    });
  });
});
