// Times the partitioning of a matrix's graph, from its compressed rows to the parts.
import { initialize, printSummary } from 'resolvent';
import { now } from './support/timing.js';

using context = initialize({ argv: process.argv.slice(2) });
const { rowPointers, columns } = context.loadMat(context.options.positionals[0]).getRows();
const graph = { rowPointers, columns: new Int32Array(columns) };

const began = now(context);
const partition = context.createPartitioner().partition(graph);
const seconds = now(context) - began;

const results = { seconds, cut: partition.edgeCut(), imbalance: partition.imbalance() };
printSummary(context, { reason: 'TIMED', results });
