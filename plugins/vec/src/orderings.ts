import {
  defineAO,
  joined,
  LocalToGlobalMap,
  ResolventError,
  type AOLookup,
  type Comm,
  type IS,
} from '@resolvent/core';

/** The positions in `indices` that each rank answers for. Dealing them round like cards needs no table. */
function dealt(comm: Comm, indices: Float64Array): [rank: number, positions: number[]][] {
  const hands = new Map<number, number[]>();
  indices.forEach((index, k) => {
    const hand = hands.get(index % comm.size);
    if (hand) hand.push(k);
    else hands.set(index % comm.size, [k]);
  });
  return [...hands];
}

/** Collective. Sends each rank the values at its positions. */
function deliver(comm: Comm, hands: [number, number[]][], values: Float64Array): Map<number, Float64Array> {
  const outgoing = hands.map(
    ([rank, positions]) => [rank, Float64Array.from(positions, (k) => values[k])] as const,
  );
  return comm.exchange<Float64Array>(Float64Array, new Map(outgoing));
}

/** Collective. Keeps each pair on one rank, which the others ask. */
function directory({ comm, indices: keys }: IS, partners: Float64Array): AOLookup {
  comm.agree(() => {
    if (keys.some((key) => key < 0))
      throw new ResolventError('INVALID_ARGUMENT', 'An AO cannot list a negative index.');
  });
  const hands = dealt(comm, keys);
  const [keptKeys, keptPartners] = [keys, partners].map((list) =>
    joined(Float64Array, [...deliver(comm, hands, list).values()]),
  );
  const kept = new LocalToGlobalMap(keptKeys);
  comm.agree(() => {
    const repeat = kept.toLocal(keptKeys).findIndex((position, k) => position !== k);
    if (repeat >= 0)
      throw new ResolventError('INVALID_ARGUMENT', `An AO lists index ${keptKeys[repeat]} twice.`);
  });
  const answer = (asked: Float64Array): Float64Array => kept.toLocal(asked).map((k) => keptPartners[k] ?? -1);

  return (indices) => {
    const questions = dealt(comm, indices);
    const replies = [...deliver(comm, questions, indices)].map(
      ([rank, asked]) => [rank, answer(asked)] as const,
    );
    const answers = comm.exchange<Float64Array>(Float64Array, new Map(replies));
    const found = new Float64Array(indices.length);
    for (const [rank, positions] of questions)
      answers.get(rank)?.forEach((partner, k) => (found[positions[k]] = partner));
    return found;
  };
}

export const memoryScalable = defineAO({
  name: 'memoryscalable',
  summary: 'Each rank keeps a share of the pairs, and asks the others for the rest',
  create: directory,
});

export const mapping = defineAO({
  name: 'mapping',
  summary: 'Distributed too, between any two sets of indices: one that is not listed becomes -1',
  pinned: true,
  sparse: true,
  create: directory,
});

export const basic = defineAO({
  name: 'basic',
  summary: 'Every rank keeps all the pairs, and so asks nobody',
  create({ comm, size, indices: keys }, partners) {
    const table = new Float64Array(size);
    const allPartners = joined(Float64Array, comm.allgather(partners));
    joined(Float64Array, comm.allgather(keys)).forEach((key, k) => (table[key] = allPartners[k]));
    return (indices) => indices.map((index) => table[index]);
  },
});
