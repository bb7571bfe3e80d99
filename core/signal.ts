/** A wire between parts of the chip, or from the chip to whoever watches it. */
export class Signal<Arguments extends unknown[] = []> {
  private listeners: readonly ((...values: Arguments) => void)[] = [];

  get hasListeners(): boolean {
    return this.listeners.length > 0;
  }

  /** Returns the function that stops listening. */
  listen(listener: (...values: Arguments) => void): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  emit(...values: Arguments): void {
    for (const listener of this.listeners) listener(...values);
  }
}
