import { definePlugin, type CommType } from '@resolvent/core';
import { adopt, createWorld, selfHandle } from './session.js';

const mpi: CommType = {
  kind: 'comm',
  name: 'mpi',
  summary: 'The processes that an MPI launcher started',
  create: createWorld,
  adopt,
  selfHandle,
};

export default definePlugin({ name: '@resolvent/mpi', types: [mpi] });
