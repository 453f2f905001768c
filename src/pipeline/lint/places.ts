/** A table's number, or a group's key. */
export type Place = number | string;

/** The starts, and all that `next` leads to from them. */
export function closureOf(starts: Iterable<Place>, next: (place: Place) => Iterable<Place> | undefined): Set<Place> {
  const places = new Set(starts);
  for (const place of places) for (const other of next(place) ?? []) places.add(other);
  return places;
}
