import { info } from './settings';

// One image already uses every thread; the others in flight hide the time that files take to read and write.
const MOST_IN_FLIGHT = 8;

/** Runs `task` on a few items at a time and yields each outcome in the items' order. A failure stops nothing. */
export async function* settleInOrder<Item, Result>(
  items: Iterable<Item>,
  task: (item: Item) => Promise<Result>,
): AsyncGenerator<[Item, PromiseSettledResult<Result>]> {
  const limit = Math.min(info().threads + 1, MOST_IN_FLIGHT);
  const pending: Promise<[Item, PromiseSettledResult<Result>]>[] = [];
  try {
    for (const item of items) {
      pending.push(Promise.allSettled([task(item)]).then(([outcome]) => [item, outcome]));
      if (pending.length === limit) yield await pending.splice(0, 1)[0];
    }
    while (pending.length > 0) yield await pending.splice(0, 1)[0];
  } finally {
    // No work outlives a loop that ends early.
    await Promise.all(pending);
  }
}
