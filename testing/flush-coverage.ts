import { takeCoverage } from "node:v8";
import { afterAll } from "vitest";

// vitest kills its processes, which leaves them no time to write their counts for c8. Without c8 this does nothing.
afterAll(() => takeCoverage());
