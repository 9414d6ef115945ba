export { isUnderLauncher, mpiHandleOf, type HostComm } from '../comm/world.js';
export { planThreads } from '../context/threads.js';
