// Runs one WASI module many times, to pay for Node.js once: node instances.cjs MODULE ARGUMENTS...
// Run N takes the Nth ARGUMENTS, split at spaces, and leaves N.out, N.err and, if it ends, N.status.
"use strict";

const { closeSync, openSync, readFileSync, writeFileSync } = require("node:fs");
const { WASI } = require("node:wasi");

const [path, ...runs] = process.argv.slice(2);
const compiled = new WebAssembly.Module(readFileSync(path));

runs.forEach((words, index) => {
  const stdout = openSync(`${index}.out`, "w");
  const stderr = openSync(`${index}.err`, "w");
  const args = ["program", ...words.split(" ").filter(Boolean)];
  const wasi = new WASI({ version: "preview1", args, stdout, stderr, returnOnExit: true });
  try {
    const instance = new WebAssembly.Instance(compiled, { wasi_snapshot_preview1: wasi.wasiImport });
    writeFileSync(`${index}.status`, `${wasi.start(instance)}`);
  } catch {
    // With no status, the caller repeats this run through `ambit run`, which has a larger stack.
  }
  closeSync(stdout);
  closeSync(stderr);
});
