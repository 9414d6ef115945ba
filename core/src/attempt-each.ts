/** Calls `work` on every item even if it throws for some, and then throws the first error. */
export function attemptEach<Item>(items: Iterable<Item>, work: (item: Item) => void): void {
  const errors: unknown[] = [];
  for (const item of items) {
    try {
      work(item);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
