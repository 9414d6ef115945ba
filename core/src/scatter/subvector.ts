import { Layout } from '../comm/layout.js';
import { indicesOf, IS, rangeOf, type IndexList } from '../is/is.js';
import { Scatter } from './scatter.js';

/** Where a subvector lies in its vector: at an offset in each rank's array, or else wherever a scatter finds it. */
export type SubvectorPlan = { readonly layout: Layout } & (
  { readonly offset: number; readonly scatter?: undefined } | { readonly scatter: Scatter }
);

const LAST_PLAN = Symbol('subvector plan');

function makePlan(whole: Layout, list: IndexList): SubvectorPlan {
  const { comm } = whole;
  const isSet = list instanceof IS;
  const range = comm.agree(() => rangeOf(list));
  const local = isSet ? list.localSize : indicesOf(list).length;
  const layout = isSet && list.comm === comm ? list.layout : Layout.create(comm, { local });
  const isOwnRun = range !== undefined && range.start >= whole.start && range.end <= whole.end;
  const offset = isOwnRun ? range.start - whole.start : 0;
  if (comm.any(local > 0 && !isOwnRun))
    return { layout, scatter: new Scatter({ from: whole, fromIndices: list, to: layout }) };
  return { layout, offset };
}

/** Collective. An IS keeps its last plan, so that using it again costs no set-up. */
export function planSubvector(whole: Layout, list: IndexList): SubvectorPlan {
  if (!(list instanceof IS)) return makePlan(whole, list);
  list.assertUsable();
  const last = list.attachment<{ whole: Layout; plan: SubvectorPlan }>(LAST_PLAN);
  if (last?.whole.comm === whole.comm && last.whole.matches(whole)) return last.plan;
  const plan = makePlan(whole, list);
  list.attach(LAST_PLAN, { whole, plan });
  return plan;
}
