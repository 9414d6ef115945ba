/**
 * Loading a package's own C++, and passing arguments to it.
 * @module resolvent/native
 */
export {
  buildAddons,
  csrArguments,
  encodeExecution,
  isAddonBuilt,
  loadAddon,
  type CsrArguments,
  type Execution,
  type Handle,
} from '@resolvent/native';
