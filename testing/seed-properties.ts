import fc from "fast-check";

// One seed for every property test, so that a failure repeats. FAST_CHECK_SEED explores others.
fc.configureGlobal({ seed: Number(process.env.FAST_CHECK_SEED ?? 1) });
