// Least squares on relative error: minimises the sum of (line(size) / seconds - 1)².
// Timings span five orders of magnitude, so plain least squares would see only the largest sizes.
import type { Sample } from '../base/experiments/timings.js';

export interface Line {
  seconds: number;
  secondsPerByte: number;
}

export const NO_TIME: Line = { seconds: 0, secondsPerByte: 0 };

export function timeOn(line: Line, sizeBytes: number): number {
  return line.seconds + line.secondsPerByte * sizeBytes;
}

export function scaleLine(line: Line, factor: number): Line {
  return { seconds: line.seconds * factor, secondsPerByte: line.secondsPerByte * factor };
}

export function subtractLine(a: Line, b: Line): Line {
  return { seconds: a.seconds - b.seconds, secondsPerByte: a.secondsPerByte - b.secondsPerByte };
}

/** The segment that holds a size. The first starts at 0. */
export function segmentAt<T extends { fromBytes: number }>(segments: readonly T[], sizeBytes: number): T {
  const segment = segments.findLast(({ fromBytes }) => fromBytes <= sizeBytes);
  if (!segment) throw new RangeError(`No segment holds ${sizeBytes} bytes`);
  return segment;
}

export function predict(segments: readonly (Line & { fromBytes: number })[], sizeBytes: number): number {
  return timeOn(segmentAt(segments, sizeBytes), sizeBytes);
}

/** The sums that the fit needs, with u = 1 / seconds and v = size / seconds. */
export class Moments {
  count = 0;
  #u = 0;
  #v = 0;
  #uu = 0;
  #uv = 0;
  #vv = 0;

  static of(samples: readonly Sample[]): Moments {
    const moments = new Moments();
    for (const { sizeBytes, seconds } of samples) {
      const [u, v] = [1 / seconds, sizeBytes / seconds];
      moments.count++;
      moments.#u += u;
      moments.#v += v;
      moments.#uu += u * u;
      moments.#uv += u * v;
      moments.#vv += v * v;
    }
    return moments;
  }

  add(other: Moments): void {
    this.count += other.count;
    this.#u += other.#u;
    this.#v += other.#v;
    this.#uu += other.#uu;
    this.#uv += other.#uv;
    this.#vv += other.#vv;
  }

  /** The sum of squared relative errors of the best line. */
  squaredError(): number {
    return Math.max(0, this.count - this.#sumOfRatios(this.#bestLine()));
  }

  /** The best line, raised so that its mean signed error is 0: weighting by 1 / seconds² pulls it low on noisy data. */
  unbiasedLine(): Line {
    const line = this.#bestLine();
    return scaleLine(line, this.count / this.#sumOfRatios(line));
  }

  #sumOfRatios(line: Line): number {
    return line.seconds * this.#u + line.secondsPerByte * this.#v;
  }

  /** With neither coefficient negative: the free optimum if it qualifies, or else the better of flat and proportional. */
  #bestLine(): Line {
    const determinant = this.#uu * this.#vv - this.#uv ** 2;
    if (determinant > 1e-12 * this.#uu * this.#vv) {
      const seconds = (this.#u * this.#vv - this.#v * this.#uv) / determinant;
      const secondsPerByte = (this.#v * this.#uu - this.#u * this.#uv) / determinant;
      if (seconds >= 0 && secondsPerByte >= 0) return { seconds, secondsPerByte };
    }
    const flat = { seconds: this.#u / this.#uu, secondsPerByte: 0 };
    const proportional = { seconds: 0, secondsPerByte: this.#vv > 0 ? this.#v / this.#vv : 0 };
    return this.#sumOfRatios(proportional) > this.#sumOfRatios(flat) * (1 + 1e-12) ? proportional : flat;
  }
}
