export { isUnderLauncher, mpiHandleOf, type HostComm } from '../comm/world.js';
