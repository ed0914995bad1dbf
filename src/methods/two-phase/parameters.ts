export const TWO_PHASE = {
  // The paper's parameters.
  feasibilityCurvature: 1e-3, // B_fea
  sufficientDecrease: 1e-4, // η
  margin: 1e-4, // ε
  weightFactor: 0.9, // δ
  stepFactor: 0.6, // γ
  leastHessianFactor: 1e-5,

  /** By default a penalty exceeds its multiplier by this factor, and falls to no less than this share at a time. */
  penaltySafety: 1.5,
  penaltyRecovery: 0.25,
} as const;
