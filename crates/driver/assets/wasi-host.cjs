// Runs a WASI module on Node.js: node --eval SCRIPT -- MODULE ARGUMENTS...
// It leaves process.stdout and its like alone, as using them makes the descriptors non-blocking.
"use strict";

const { readFileSync, writeSync } = require("node:fs");
const { WASI } = require("node:wasi");

const [path, ...rest] = process.argv.slice(1);
const wasi = new WASI({
  version: "preview1",
  args: ["program", ...rest],
  env: { AMBIT_PWD: process.env.AMBIT_PWD },
  preopens: { "/": "/" },
});
const imports = { wasi_snapshot_preview1: { ...wasi.wasiImport, proc_exit: process.exit } };

/** @param {WebAssembly.Instance} instance */
function run(instance) {
  try {
    wasi.start(instance);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    // The engine's own stack ran out. The module reports that as it does its other traps.
    const exports = /** @type {Record<string, () => void>} */ (instance.exports);
    exports.ambit_reset_stack();
    exports.ambit_stack_overflow();
  }
}

try {
  run(new WebAssembly.Instance(new WebAssembly.Module(readFileSync(path)), imports));
} catch (error) {
  writeSync(2, `error: the WebAssembly engine stopped the program: ${error}\n`);
  process.exit(70);
}
