import { createRequire } from "node:module";

/** Found by the package's name, since this module lies at another depth in the bundle. */
export const PACKAGE: { readonly version: string; readonly description: string } = createRequire(import.meta.url)(
  "mzfuzz/package.json",
);
