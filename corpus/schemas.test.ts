import { Ajv } from "ajv";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { caseSchemaForEditors } from "./case-files/read-case.js";
import { settingsSchema } from "./settings/schema.js";
import { documentedExample } from "./testing/helpers.js";

describe.each([
  { name: "settings", heading: "Settings", schema: settingsSchema, wrong: { devise: "x" } },
  { name: "case", heading: "JSON cases", schema: caseSchemaForEditors, wrong: { events: [{ uart: 2, text: "" }] } },
])("the JSON Schema of a $name file", ({ name, heading, schema, wrong }) => {
  const jsonSchema = { title: `mzfuzz ${name}`, ...z.toJSONSchema(schema, { io: "input", target: "draft-7" }) };

  it("is current (npm run schemas rewrites it)", async () => {
    await expect(`${JSON.stringify(jsonSchema, null, 2)}\n`).toMatchFileSnapshot(`../schemas/${name}.schema.json`);
  });

  it("accepts the documented example, and refuses a wrong file", () => {
    const accepts = new Ajv({ allowUnionTypes: true }).compile(jsonSchema);
    expect(accepts(JSON.parse(documentedExample(heading)))).toBe(true);
    expect(accepts(wrong)).toBe(false);
  });
});
