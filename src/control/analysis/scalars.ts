// Arithmetic on complex numbers.
import type { Complex } from '../../linalg/complex.js';

export const ONE: Complex = { re: 1, im: 0 };

/** a + factor·b */
export function plus(a: Complex, b: Complex, factor = 1): Complex {
  return { re: a.re + factor * b.re, im: a.im + factor * b.im };
}

export function times(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function over(a: Complex, b: Complex): Complex {
  const square = b.re * b.re + b.im * b.im;
  return times(a, { re: b.re / square, im: -b.im / square });
}

export function magnitude({ re, im }: Complex): number {
  return Math.sqrt(re * re + im * im);
}

export function exponential({ re, im }: Complex): Complex {
  return { re: Math.exp(re) * Math.cos(im), im: Math.exp(re) * Math.sin(im) };
}

/** The pole in continuous time that moves as this one does. */
export function continuousPole(pole: Complex, sampleTime: number): Complex {
  if (sampleTime === 0) return pole;
  return { re: Math.log(magnitude(pole)) / sampleTime, im: Math.atan2(pole.im, pole.re) / sampleTime };
}
