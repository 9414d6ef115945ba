// Times the reading of a mesh, the building of its faces and edges, and its distribution.
import { initialize, printSummary } from 'resolvent';
import { now, peakMegabytes } from './support/timing.js';

using context = initialize({ argv: process.argv.slice(2) });

const began = now(context);
const mesh = context.createDM({ type: 'plex' });
const seconds = now(context) - began;
const megabytes = peakMegabytes(context);

// Both sides must find the same number of points.
const norm = mesh.countPoints({ start: 0, end: mesh.pointCount });
const copies = context.comm.sum(mesh.pointCount) - norm;
printSummary(context, { reason: 'TIMED', results: { seconds, megabytes, norm, copies } });
