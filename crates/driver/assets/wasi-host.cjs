// Runs a WASI module on Node.js: node --eval SCRIPT -- MODULE ARGUMENTS...
// It leaves process.stdout and its like alone, as using them makes the descriptors non-blocking.
"use strict";

const { readFileSync, realpathSync, writeSync } = require("node:fs");
const { WASI } = require("node:wasi");

const [path, ...rest] = process.argv.slice(1);
const wasi = new WASI({
  version: "preview1",
  args: ["program", ...rest],
  env: { AMBIT_PWD: process.env.AMBIT_PWD },
  preopens: { "/": "/" },
});
const imports = { wasi_snapshot_preview1: { ...wasi.wasiImport, path_open: openAsNative, proc_exit: process.exit } };

/** The descriptor of the preopened "/". */
const ROOT = 3;
/** WASI's number for ENOENT. */
const NO_SUCH_FILE = 44;
/** The flag that has Node.js follow a last link itself, where the kernel would otherwise. */
const FOLLOW_LINK = 1;

/** @type {WebAssembly.Memory} */
let memory;

/**
 * Node.js resolves a path as text: it drops `link/..` without a look at the link, and cannot follow
 * /dev/stdin to a pipe, which has no name. So it gets the real folder, and no link to follow.
 * @param {number} folder
 * @param {number} flags
 * @param {number} at
 * @param {number} length
 * @param {unknown[]} rest
 * @returns {number}
 */
function openAsNative(folder, flags, at, length, ...rest) {
  const open = wasi.wasiImport.path_open;
  if (folder !== ROOT || !(flags & FOLLOW_LINK)) return open(folder, flags, at, length, ...rest);
  const bytes = Buffer.from(memory.buffer);
  // Latin-1 keeps every byte of a name that is not UTF-8.
  const wanted = `/${bytes.toString("latin1", at >>> 0, (at >>> 0) + length)}`;
  const cut = wanted.lastIndexOf("/") + 1;
  let parent;
  try {
    parent = realpathSync.native(Buffer.from(wanted.slice(0, cut), "latin1"), "latin1");
  } catch {
    return NO_SUCH_FILE;
  }
  // The path must lie in the module's memory. That starts with the far end of the stack, which is unused.
  const written = bytes.write(`.${parent}/${wanted.slice(cut)}`, 0, "latin1");
  return open(folder, flags & ~FOLLOW_LINK, 0, written, ...rest);
}

/** @param {WebAssembly.Instance} instance */
function run(instance) {
  memory = /** @type {WebAssembly.Memory} */ (instance.exports.memory);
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
