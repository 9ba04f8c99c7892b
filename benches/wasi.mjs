// Runs a WASI module, so that Ambit's and clang's are timed on one engine: node wasi.mjs MODULE ARGS...
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { WASI } from "node:wasi";

// Baseline code would never be replaced in a function that is entered only once.
setFlagsFromString("--no-liftoff");
// Node.js 20 can crash when it collects garbage during a fast call into WASI.
setFlagsFromString("--no-turbo-fast-api-calls");

const args = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", args, returnOnExit: true });
const module = new WebAssembly.Module(readFileSync(args[0]));
process.exitCode = wasi.start(new WebAssembly.Instance(module, { wasi_snapshot_preview1: wasi.wasiImport }));
