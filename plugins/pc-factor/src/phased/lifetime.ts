import type { Context } from '@resolvent/core';

type Handle = { dispose(): void };

const openHandles = new WeakMap<Context, Set<Handle>>();
const collected = new FinalizationRegistry<() => void>((release) => release());

function handlesOf(context: Context): Set<Handle> {
  const known = openHandles.get(context);
  if (known) return known;
  const handles = new Set<Handle>();
  context.own({ [Symbol.dispose]: () => handles.forEach((handle) => handle.dispose()) });
  openHandles.set(context, handles);
  return handles;
}

function releaser(handles: Set<Handle>, handle: Handle): () => void {
  return () => {
    if (handles.delete(handle)) handle.dispose();
  };
}

/** Disposes of a handle when the result is called, the context ends or the owner is collected, whichever is first. */
export function keepHandle(context: Context, owner: object, handle: Handle): () => void {
  const release = releaser(handlesOf(context).add(handle), handle);
  collected.register(owner, release, handle);
  return () => {
    collected.unregister(handle);
    release();
  };
}
