/**
 * The tests that a plugin should pass.
 * @module resolvent/contract
 */
export * from '@resolvent/contract';
