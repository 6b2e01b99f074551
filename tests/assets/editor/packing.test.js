import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync, inflateSync } from "node:zlib";
import { LinkError, packed, unpacked } from "../../../assets/editor/packing.js";

const TEXT = `title = "β, 😀 and\u2028more"\n${'[variables.S]\ndrift = "mu - beta*S*I"\n'.repeat(9)}`;
const byZlib = (content) => `1.${deflateSync(content, { level: 9 }).toString("base64url")}.end`;
const refusal = (pattern) => (error) => error instanceof LinkError && pattern.test(error.message);

function seeded(seed) {
  let state = seed;
  return (count) => {
    state = (state * 48271) % 2147483647;
    return state % count;
  };
}

test("a link is zlib and base64url, both ways", async () => {
  assert.equal(await unpacked(byZlib(TEXT)), TEXT);
  assert.equal(String(inflateSync(Buffer.from((await packed(TEXT)).split(".")[1], "base64url"))), TEXT);
});

test("a link in the first form still opens", async () => {
  assert.equal(await unpacked("1.eNpLyy_KTSxRsFUw5AIAF-wDQg.end"), "format = 1\n");
});

test("a link that is cut off anywhere says so", async () => {
  const link = byZlib(TEXT);
  for (let end = 0; end < link.length; end++) await assert.rejects(unpacked(link.slice(0, end)), refusal(/cut off/));
});

test("what a mail program adds does no harm", async () => {
  const link = byZlib(TEXT);
  for (const changed of [`${link}.`, `${link}),`, link.replace(/.{20}/g, "$&\r\n ")])
    assert.equal(await unpacked(changed), TEXT);
});

test("a later form is named as that", () => assert.rejects(unpacked("2.abc.end"), refusal(/later version/)));

test("a damaged link is refused, and never gives another text", async () => {
  const [link, draw] = [byZlib(TEXT), seeded(1)];
  let refused = 0;
  for (let round = 0; round < 2000; round++) {
    const start = draw(link.length);
    const piece = Array.from({ length: draw(4) }, () => String.fromCharCode(33 + draw(100))).join("");
    const found = await unpacked(link.slice(0, start) + piece + link.slice(start + draw(4))).catch((error) => error);
    assert.ok(found === TEXT || found instanceof LinkError, String(found));
    refused += found !== TEXT;
  }
  assert.ok(refused > 1500);
});

test("bytes that are no text are refused", () =>
  assert.rejects(unpacked(byZlib(Buffer.from([0xff, 0xfe, 0x61]))), refusal(/cannot be read/)));

test("a link that unpacks to a gigabyte is refused within a cap on memory", { timeout: 120000 }, async () => {
  // Blocks that were flushed in full can follow each other, so the test never holds the gigabyte either.
  const block = deflateSync(Buffer.alloc(10 ** 6, "#"), { level: 9, finishFlush: 3 });
  const bomb = Buffer.concat([block, ...Array(999).fill(block.subarray(2))]);
  const before = process.resourceUsage().maxRSS;
  await assert.rejects(unpacked(`1.${bomb.toString("base64url")}.end`), refusal(/far more text/));
  assert.ok(process.resourceUsage().maxRSS - before < 200000, "kilobytes");
});
