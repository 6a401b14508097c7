// Seconds that a plot was really in view.
export class Stopwatch {
  #total = 0;
  #since = null;

  run(running) {
    const now = performance.now();
    if (this.#since !== null) this.#total += now - this.#since;
    this.#since = running ? now : null;
  }

  // The time so far, after which it stands at zero.
  take() {
    this.run(false);
    const seconds = Math.round(this.#total) / 1000;
    this.#total = 0;
    return seconds;
  }
}
