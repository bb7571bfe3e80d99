// What the search spends its executions on. Changing any of these changes what a seed gives.

export const Tuning = {
  /** A batch is sized to take about this much effort, which is some tens of milliseconds. */
  batchEffort: 30e6,
  minBatchRuns: 96,
  maxBatchRuns: 2048,
  /** The first batches find the most, which makes them slow, so they start small and grow by this much. */
  firstBatchRuns: 256,
  /** A batch sees the results of all but the last few before it. They are few at first, when finds come quickly. */
  minLag: 4,
  maxLag: 64,
  batchesPerStepOfLag: 64,
  /** Studies of new entries may take this share of a batch, and there are at most so many in one. */
  studyShare: 0.7,
  studiesPerBatch: 12,
  seedsPerBatch: 128,
  floodShare: 0.1,
  /** For estimates of what a case costs. */
  effortOfARun: 8000,
  leastEffortOfAByte: 600,

  /** Bugs that any sender can reach come first. Overruns and line errors end a case before the parser has seen it. */
  batchesOfGentleInput: 16,
  /** Mutations of one entry before another is picked. */
  mutationsPerPick: 16,
  /** One pick in so many is extended from a snapshot, or mutated and then solved, and not just mutated. */
  extendOneIn: 8,
  climbOneIn: 48,
  /** What has been learnt since, such as a checksum, may solve what an entry's study could not. */
  solveAgainOneIn: 256,
  /** One pick in so many starts a pursuit, which ends after so many mutations that come no closer. */
  pursueOneIn: 24,
  pursuitPatience: 64,
  pursuitPatienceAfterProgress: 256,
  suffixesPerSnapshot: 24,
  climbSteps: 6,
  /** One mutation in so many starts after another reset, or near the core timer's wrap. */
  otherStartOneIn: 200,

  /** Comparisons solved for an entry with a new edge, and for one that only passes known edges more often. */
  comparisonsPerStudy: 40,
  comparisonsPerBriefStudy: 3,
  /** A costly way of solving that has been tried on a comparison is tried again only so often. */
  tryAgainOneIn: 16,
  maxChecksums: 16,
  /** Rounds of mending: a checksum may be compared in parts, or lie within another. */
  mendRounds: 4,
  maxTokens: 2048,
  combinationsPerStudy: 20,
  faultsPerStudy: 64,
  racesPerStudy: 24,

  /** One execution in so many is examined although nothing is new about it: if it is suspect, and if not. */
  examineSuspectOneIn: 256,
  examineAnyOneIn: 2048,
  /** The budget for trimming, in bytes and events tried. An entry with a new edge gets a number of tries on top. */
  trimBudget: 500,
  triesToTrimEdges: 60,
  /** What minimizing one finding may take, in effort: some seconds. */
  minimizeEffort: 2e9,
} as const;
