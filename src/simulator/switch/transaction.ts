/** Changes that land together or not at all. */
export class Transaction {
  private readonly undos: (() => void)[] = [];
  private readonly effects: (() => void)[] = [];

  /** If `work` throws, its changes are undone and none of its effects happen. */
  static run(work: (transaction: Transaction) => void): void {
    const transaction = new Transaction();
    try {
      work(transaction);
    } catch (error) {
      for (const undo of transaction.undos.reverse()) undo();
      throw error;
    }
    for (const effect of transaction.effects) effect();
  }

  onAbort(undo: () => void): void {
    this.undos.push(undo);
  }

  /** For what cannot be taken back, such as a message. */
  onCommit(effect: () => void): void {
    this.effects.push(effect);
  }

  /** Sets an entry of a map, or deletes it. */
  put<K, V>(map: Map<K, V>, key: K, value: V | undefined): void {
    const write = (entry: V | undefined): void => void (entry === undefined ? map.delete(key) : map.set(key, entry));
    const old = map.get(key);
    write(value);
    this.onAbort(() => write(old));
  }
}
