import type { Context } from '@resolvent/core';

type Handle = { dispose(): void };

const collected = new FinalizationRegistry<() => void>((release) => release());

/** Apart from `keepHandle`, so that the result holds no reference to the owner. */
function releaser(context: Context, handle: Handle): () => void {
  let isOpen = true;
  const release = (): void => {
    context.disown(resource);
    if (isOpen) handle.dispose();
    isOpen = false;
  };
  const resource = context.own({ [Symbol.dispose]: release });
  return release;
}

/** Disposes of a handle when the result is called, the context ends or the owner is collected, whichever is first. */
export function keepHandle(context: Context, owner: object, handle: Handle): () => void {
  const release = releaser(context, handle);
  collected.register(owner, release, handle);
  return () => {
    collected.unregister(handle);
    release();
  };
}
