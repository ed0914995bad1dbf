const FIRST_SCALE = 0.1;
const SMALLEST_SCALE = 1e-6;
const LARGEST_SCALE = 1e6;
// A new scale costs a factorization and the acceleration's memory, so it waits for this much evidence.
const ITERATIONS_BETWEEN_CHANGES = 100;
const TOLERATED_IMBALANCE = 10;

/** Chooses the scale that keeps the primal and dual residuals alike. */
export class AdaptiveScale {
  value = FIRST_SCALE;
  private changedAt = 0;
  private logSum = 0;
  private samples = 0;

  /** Takes the ratio of the primal residual to the dual one. True if the value has changed. */
  update(iteration: number, imbalance: number): boolean {
    this.logSum += Math.log(imbalance);
    this.samples++;
    const logMean = this.logSum / this.samples;
    if (iteration - this.changedAt < ITERATIONS_BETWEEN_CHANGES) return false;
    if (!(Math.abs(logMean) > Math.log(TOLERATED_IMBALANCE))) return false;
    const next = Math.min(Math.max(this.value * Math.exp(logMean / 2), SMALLEST_SCALE), LARGEST_SCALE);
    if (next === this.value) return false;
    this.value = next;
    this.changedAt = iteration;
    this.logSum = this.samples = 0;
    return true;
  }
}
