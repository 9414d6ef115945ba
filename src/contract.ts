export * from '@resolvent/contract';
