// The two sides of a comparison.
export type Side = 'a' | 'b';
export type Both<T> = Record<Side, T>;

export const SIDES = ['a', 'b'] as const;

export const other = (side: Side): Side => (side === 'a' ? 'b' : 'a');

export function both<T>(make: (side: Side) => T): Both<T> {
  return { a: make('a'), b: make('b') };
}

export function changeOf(a: unknown, b: unknown): 'added' | 'removed' | 'changed' {
  return a === undefined ? 'added' : b === undefined ? 'removed' : 'changed';
}

/** `a -> b`, in words where one is missing. */
export const arrow = (a = 'none', b = 'none'): string => `${a} -> ${b}`;
