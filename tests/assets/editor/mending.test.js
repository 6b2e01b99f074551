import assert from "node:assert/strict";
import { test } from "node:test";
import { mendings } from "../../../assets/editor/mending.js";

const offered = (text, message) => mendings(text, { line: 1, message }, ["T", "init_"]);

function mended(text, message) {
  const [{ edit }] = offered(text, message);
  const result = text.slice(0, edit.start) + edit.text + text.slice(edit.end);
  if (edit.selection) assert.equal(result.slice(...edit.selection), "1");
  return result;
}

for (const [form, before, after] of [
  [
    "under their heading",
    "[parameters]\na = 2\n\n# S\n[variables.S]",
    "[parameters]\na = 2\nnu = 1\n\n# S\n[variables.S]",
  ],
  ["at the end", "[variables.S]\n[parameters] # all", "[variables.S]\n[parameters] # all\nnu = 1"],
  ["missing", 'id = "a"\n\n[variables.S]', 'id = "a"\n\n[parameters]\nnu = 1\n\n[variables.S]'],
  [
    "each a table",
    'id = "a"\n[parameters.b]\nvalue = 2',
    'id = "a"\n\n[parameters]\nnu = 1\n[parameters.b]\nvalue = 2',
  ],
  ["inline", "parameters = { a = 2 }\n[variables.S]", "parameters = { nu = 1, a = 2 }\n[variables.S]"],
  ["inline on several lines", "parameters = {\n  a = 2,\n}", "parameters = { nu = 1,\n  a = 2,\n}"],
  ["inline and empty", "parameters = {}", "parameters = { nu = 1 }"],
  ["dotted", "parameters.a = 2\n[variables.S]", "parameters.a = 2\nparameters.nu = 1\n[variables.S]"],
])
  test(`a parameter is added where the others are ${form}`, () =>
    assert.equal(mended(before, "nu is not defined."), after));

test("a Greek name is quoted, as TOML needs it", () =>
  assert.equal(mended("[parameters]", "ν is not defined."), '[parameters]\n"ν" = 1'));

test("what cannot be a parameter is not offered as one", () => {
  for (const message of ["T is not defined.", "init_X is not defined.", "dt is not defined. Leave out dt and dB"])
    assert.deepEqual(offered("", message), []);
});

test("a suggestion replaces the whole word, and nothing else", () => {
  assert.equal(mended('a = "gam*gamma"', "gam is not defined. Did you mean gamma?"), 'a = "gamma*gamma"');
  assert.equal(mended("strat = 1", "“strat” is not a known key here. Did you mean start?"), "start = 1");
});

test("a product keeps its meaning", () => {
  const message = "SI is not defined. Did you mean S * I?";
  assert.equal(mended('a = "2*SI"', message), 'a = "2*S * I"');
  assert.equal(mended('a = "2/SI"', message), 'a = "2/(S * I)"');
  assert.deepEqual(
    offered('a = "SI^2"', message).map(({ label }) => label),
    ["Add SI as a parameter"],
  );
});
