export { API_VERSION } from '@resolvent/registry';
