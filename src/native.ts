/**
 * A package's own C++, and what this installation has.
 * @module resolvent/native
 */
export {
  availableVectorWidths,
  buildAddons,
  canUseThreads,
  csrArguments,
  encodeExecution,
  isAddonBuilt,
  loadAddon,
  mpiLibraryVersion,
  surveyAddons,
  type AddonStatus,
  type Csr,
  type CsrArguments,
  type Execution,
  type Handle,
} from '@resolvent/native';
