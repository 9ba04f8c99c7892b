// The WASI imports of a library that does input or output.
import { AmbitError } from "./error.mjs";

/** @typedef {import("./host.mjs").Host} Host */

/**
 * @param {WebAssembly.Module} module
 * @param {WebAssembly.Imports} imports
 * @param {Host} host
 * @param {any} wasi the option of `load`
 */
export async function instantiateWithSystem(module, imports, host, wasi) {
  const system = wasi ? givenSystem(wasi.wasiImport) : consoleSystem(() => (host.refresh(), host.view));
  const instance = await WebAssembly.instantiate(module, { ...imports, wasi_snapshot_preview1: system });
  host.exports = instance.exports;
  if (wasi) wasi.initialize(instance);
  else host.exports._initialize();
  return instance;
}

/** @param {number} status */
function exited(status) {
  return new AmbitError("trap", `the library called exit(${status})`);
}

/**
 * The imports of a host's own WASI.
 * @param {Record<string, Function>} calls
 */
function givenSystem(calls) {
  // Node.js crashes if a garbage collection starts inside one of V8's "fast" calls to its WASI, as one
  // does after the memory has grown. No call through a proxy is of that kind.
  const slow = Object.entries(calls).map(([name, call]) => [name, new Proxy(call, {})]);
  return {
    ...Object.fromEntries(slow),
    /** @param {number} status */
    proc_exit(status) {
      try {
        calls.proc_exit(status);
      } catch {
        // A WASI that does not end the process unwinds with a value of its own, which says nothing.
      }
      throw exited(status);
    },
  };
}

/**
 * As much of WASI as printing to the console takes. There are no files, and input is empty.
 * @param {() => DataView} currentMemory
 */
function consoleSystem(currentMemory) {
  const [BAD_DESCRIPTOR, UNSUPPORTED] = [8, 52];
  const streams = [1, 2].map(() => ({ decoder: new TextDecoder(), line: "" }));
  /** @type {Record<string | symbol, (...values: number[]) => number>} */
  const calls = {
    fd_write: (descriptor, parts, count, written) => {
      const [memory, stream] = [currentMemory(), streams[descriptor - 1]];
      if (!stream) return BAD_DESCRIPTOR;
      let total = 0;
      for (let at = parts >>> 0; count-- > 0; at += 8) {
        const bytes = new Uint8Array(memory.buffer, memory.getUint32(at, true), memory.getUint32(at + 4, true));
        stream.line += stream.decoder.decode(bytes, { stream: true });
        total += bytes.length;
      }
      const lines = stream.line.split("\n");
      stream.line = lines.pop() ?? "";
      for (const line of lines) (descriptor === 1 ? console.log : console.error)(line);
      memory.setUint32(written >>> 0, total, true);
      return 0;
    },
    fd_read: (_descriptor, _parts, _count, read) => {
      currentMemory().setUint32(read >>> 0, 0, true);
      return 0;
    },
    fd_prestat_get: () => BAD_DESCRIPTOR,
    environ_get: () => 0,
    environ_sizes_get: (count, size) => {
      for (const at of [count, size]) currentMemory().setUint32(at >>> 0, 0, true);
      return 0;
    },
    proc_exit: (status) => {
      throw exited(status);
    },
  };
  return new Proxy(calls, { get: (known, name) => known[name] ?? (() => UNSUPPORTED) });
}
