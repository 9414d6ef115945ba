import { definePlugin } from '@resolvent/core';

export default definePlugin({ name: '@resolvent/debug' });
