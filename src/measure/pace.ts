/** Follows a run against its budget. "Planned" seconds are the cost model's; the others are real. */
export class Pace {
  #plannedDone = 0;
  #spent = 0;
  #launchSeconds = 0;
  #plannedLeft = 0;
  #launchesLeft = 0;

  constructor(private readonly budgetSeconds: number) {}

  /** Returns the time that this round may take: its share of what is left. */
  beginRound(plannedSeconds: number, plannedAfter: number, launchesAfter: number, launchSeconds: number): number {
    this.#plannedLeft = plannedSeconds + plannedAfter;
    this.#launchesLeft = launchesAfter;
    this.#launchSeconds = launchSeconds;
    return (this.budgetSeconds - this.#spent) * (plannedSeconds / this.#plannedLeft);
  }

  spend(seconds: number, plannedSeconds = 0): void {
    this.#spent += seconds;
    this.#plannedDone += plannedSeconds;
    this.#plannedLeft -= plannedSeconds;
  }

  get fraction(): number {
    return Math.min(1, this.#plannedDone / (this.#plannedDone + this.#plannedLeft));
  }

  get secondsLeft(): number {
    // The added second keeps the first few batches from swinging the estimate.
    const measuring = (this.#plannedLeft * (this.#spent + 1)) / (this.#plannedDone + 1);
    return (
      Math.max(0, Math.min(measuring, this.budgetSeconds - this.#spent)) + this.#launchesLeft * this.#launchSeconds
    );
  }
}

/** Returns a function that gives the seconds since this call. */
export function stopwatch(): () => number {
  const start = performance.now();
  return () => (performance.now() - start) / 1000;
}
