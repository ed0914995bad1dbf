/** Gives each of the first `slots` items a slot of its own, the closest pairs first. */
export function assignToSlots<Item>(
  items: readonly Item[],
  slots: number,
  distance: (item: Item, slot: number) => number,
): Map<number, Item> {
  const pairs = items
    .slice(0, slots)
    .flatMap((item) =>
      Array.from({ length: slots }, (_, slot) => ({ item, slot, apart: distance(item, slot) })),
    )
    .sort((a, b) => a.apart - b.apart);
  const assigned = new Map<number, Item>();
  const placed = new Set<Item>();
  for (const { item, slot } of pairs) {
    if (assigned.has(slot) || placed.has(item)) continue;
    assigned.set(slot, item);
    placed.add(item);
  }
  return assigned;
}
