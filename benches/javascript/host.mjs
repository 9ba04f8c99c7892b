// Usage: node host.mjs AMBIT_MODULE PEER_MODULE ROUNDS. For each comparison it prints a line with its
// name, what it is compared with, the limit of the ratio, and the nanoseconds of each side's call.
import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";

const [ambitPath, peerPath, rounds] = process.argv.slice(2);
const ambit = await (await import(pathToFileURL(ambitPath).href)).default();
const peer = await import(pathToFileURL(peerPath).href);
peer.initSync({ module: readFileSync(peerPath.replace(/\.js$/, "_bg.wasm")) });

/** How long a batch of calls takes, so that a quiet moment fits one. */
const BATCH_MILLISECONDS = 1;

/** @typedef {[library: unknown, call: string, setUp?: string]} Side The call may use `lib`, `i` and `x`. */

/** @type {[name: string, call: string, setUp?: string][]} */
const WITH_PEER = [
  ["two `u32`s, `proven`", "lib.midpoint(i, 7)"],
  ["two `u32`s, can trap", "lib.add(i, 7)"],
  ["two `u32`s, a `result`", "lib.checked_add(i, 7)"],
  ["two `f64`s", "lib.mean(i, 0.5)"],
  ["two `u64`s", "lib.add_u64(x[i & 1], x[0])", "[10n ** 18n, 5n]"],
  ["two `u128`s", "lib.add_u128(x[i & 1], x[0])", "[10n ** 30n, 5n]"],
  ["16 bytes", "lib.ends(x)", "new Uint8Array(16).fill(3)"],
  ["64 KiB", "lib.ends(x)", "new Uint8Array(65536).fill(3)"],
  ["16 bytes, `inout`", "lib.reverse(x)", "new Uint8Array(16)"],
  ["a text of 12 bytes", "lib.text_length(x)", "'Ada Lovelace'"],
  ["a text of 9 KB", "lib.text_length(x)", "'Grüße, '.repeat(1000)"],
  ["a text, giving a text", "lib.greet(x)", "'Ada Lovelace'"],
  ["giving a list of 16", "lib.squares(16)"],
  ["a method that reads", "x.size()", "lib.Ring.new(2)"],
  ["a method that changes", "x.exchange(i)", "lib.Ring.new(2)"],
  ["making and freeing an opaque value", "lib.Ring.new(2).free()"],
];

const BOX = "({ left: 1, top: 2, right: 30, bottom: 40 })";
const POOL = "({ coins: 10n ** 24n, tokens: 10n ** 30n, fee: 200 })";

/** @type {[name: string, other: string, limit: number, sides: Side[]][]} */
const comparisons = [];
for (const [name, ...code] of WITH_PEER) comparisons.push([name, "wasm-bindgen", 1.2, [[ambit, ...code], [peer, ...code]]]);
comparisons.push(
  ["a struct of four `i32`s", "its fields as scalars", 3, [
    [ambit, "lib.area(x)", BOX],
    [ambit, "lib.area_of(x.left, x.top, x.right, x.bottom)", BOX],
  ]],
  ["a struct with two `u256`s", "its fields as scalars", 3, [
    [ambit, "lib.quote(x, 10n ** 18n)", POOL],
    [ambit, "lib.quote_of(x.coins, x.tokens, x.fee, 10n ** 18n)", POOL],
  ]],
  ["a method that changes 40 MB of state", "8 bytes of state", 1.2, [
    [ambit, "x.exchange(i)", "lib.Ring.new(10_000_000)"],
    [ambit, "x.exchange(i)", "lib.Ring.new(2)"],
  ]],
);

let loops = 0;

/**
 * Each loop is compiled from a text of its own, so that the engine specialises it as it would a user's.
 * @param {Side} side
 * @returns {(count: number) => unknown}
 */
function loopOf([library, call, setUp = "0"]) {
  const loop = `function loop${loops++}(count) { let last; for (let i = 0; i < count; i++) last = ${call}; return last; }`;
  return new Function("lib", `const x = ${setUp}; return ${loop};`)(library);
}

/**
 * @param {(count: number) => unknown} loop
 * @param {number} count
 */
function milliseconds(loop, count) {
  const start = performance.now();
  loop(count);
  return performance.now() - start;
}

for (const [name, other, limit, sides] of comparisons) {
  const both = sides.map(loopOf);
  deepStrictEqual(both[0](10), both[1](10), name);
  const best = [Infinity, Infinity];
  for (let round = 0; round < Number(rounds); round++) {
    both.forEach((loop, side) => {
      const count = 10 + Math.ceil(BATCH_MILLISECONDS / best[side]);
      best[side] = Math.min(best[side], milliseconds(loop, count) / count);
    });
  }
  console.log([name, other, limit, ...best.map((each) => each * 1e6)].join("\t"));
}
