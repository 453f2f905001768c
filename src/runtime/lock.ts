/** Lets one holder through at a time, in the order in which they asked. */
export class Lock {
  private last: Promise<void> = Promise.resolve();

  /** Resolves with the function that releases it. */
  async acquire(): Promise<() => void> {
    const before = this.last;
    let release = (): void => {};
    this.last = new Promise((resolve) => {
      release = resolve;
    });
    await before;
    return release;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.acquire();
    try {
      return await work();
    } finally {
      release();
    }
  }
}
