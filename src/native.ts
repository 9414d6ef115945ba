export {
  buildAddons,
  csrArguments,
  encodeExecution,
  isAddonBuilt,
  loadAddon,
  type Csr,
  type CsrArguments,
  type Execution,
  type Handle,
} from '@resolvent/native';
