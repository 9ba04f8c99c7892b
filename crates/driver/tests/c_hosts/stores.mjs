// On wasm32 a trap or an import's exception unwinds the module, which must then mend its opaque values.
import assert from "node:assert/strict";

const { default: load } = await import(new URL("stores.out/stores.mjs", import.meta.url).href);

function visit() {
  throw new Error("the host's own");
}

const { Store } = await load({ imports: { visit } });
const original = Store.new();
for (const text of ["a", "b", "c", "d"]) original.put(text, false);
const described = original.describe();

/** @param {number} step */
function round(step) {
  const copy = original.copy();
  copy.put("e", false);
  const middle = copy.middle();
  const before = middle.describe();
  assert.throws(() => original.stumble(), /overflow/);
  assert.throws(() => original.read_and_visit(1), /the host's own/);
  assert.throws(() => original.clear(1), /keep == 0/);
  if (step % 2) assert.throws(() => copy.put("f", true), /assertion failed/);
  else assert.throws(() => copy.change_and_visit(1), /the host's own/);
  assert.throws(() => copy.describe(), /poisoned/);
  copy.free();
  assert.equal(middle.describe(), before);
  assert.equal(original.describe(), described);
  middle.free();
}

// The module's memory counts as external, and grows by 64 KiB at a time. A round allocates over 2 KiB.
for (let step = 0; step < 100; step++) round(step);
const used = process.memoryUsage().external;
for (let step = 0; step < 1500; step++) round(step);
assert.ok(process.memoryUsage().external < used + 200_000);
console.log("done");
