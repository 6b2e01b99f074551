import assert from "node:assert/strict";
import { test } from "node:test";
import { editFor } from "../../../assets/editor/mending.js";

for (const [first_line, last_line, expected] of [
  [1, 1, "nu = 1 # x\nb\nc"],
  [2, 3, "𝜎\nnu = 1 # x"],
])
  test(`a fix replaces the lines ${first_line} to ${last_line}, and selects its value`, () => {
    const text = "𝜎\nb\nc";
    const edit = editFor(text, { first_line, last_line, before: "nu = ", selected: "1", after: " # x" });
    const result = text.slice(0, edit.start) + edit.text + text.slice(edit.end);
    assert.deepEqual([result, result.slice(...edit.selection)], [expected, "1"]);
  });
