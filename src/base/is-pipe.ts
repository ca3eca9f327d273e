const [TYPE, FIFO, SOCKET] = [0o170000, 0o010000, 0o140000];

/** Whether a file can be read only once. `Stats.isFIFO()` is always false on Windows, but the mode is right. */
export function isPipeMode(mode: number | bigint): boolean {
  return [FIFO, SOCKET].includes(Number(mode) & TYPE);
}
