// Loading the module, and making a call.
import { AmbitError } from "./error.mjs";
import { consoleSystem, givenSystem } from "./system.mjs";
import { lengthOf, loadLimbs, requireInteger, storeElements, storeLimbs } from "./types.mjs";
/** @typedef {import("./types.mjs").Type} Type */

const PAGE = 65536;
const decoder = new TextDecoder();

/** One instance of the module, and the scratch space in which arguments and results cross. */
export class Host {
  /**
   * @param {string} prefix starts the names of the library's own exports
   * @param {string[]} errors the name of each positive status
   */
  constructor(prefix, errors) {
    this.prefix = prefix;
    this.errors = errors;
    /** @type {any} */
    this.exports = undefined;
    this.view = new DataView(new ArrayBuffer(0));
    this.bytes = new Uint8Array(0);
    // The scratch space is start..<end, and the current call has taken start..<top.
    this.start = this.top = this.end = 0;
    /** The address at which a scalar result is left. */
    this.scalarResult = 0;
    this.isRunning = false;
    /** @type {unknown} What an import last threw; the host itself stands for nothing. */
    this.importError = this;
  }

  /**
   * @param {any} options as for `load`
   * @param {() => URL} defaultSource
   * @param {WebAssembly.Imports} imports
   */
  async instantiate(options, defaultSource, imports) {
    if (!options.source && !import.meta.url) throw new TypeError("load() needs the option source in this bundle");
    let source = await (options.source ?? defaultSource());
    if (typeof source === "string") source = new URL(source, import.meta.url);
    if (source instanceof URL && source.protocol === "file:") {
      const files = "node:fs/promises"; // in a variable, so that bundlers leave it alone
      source = await (await import(/* webpackIgnore: true */ /* @vite-ignore */ files)).readFile(source);
    } else if (source instanceof URL) {
      source = await fetch(source);
    }
    if (typeof source.arrayBuffer === "function") {
      if (source.ok === false) throw new Error(`cannot load ${source.url}: status ${source.status}`);
      source = await source.arrayBuffer();
    }
    const module = source instanceof WebAssembly.Module ? source : await WebAssembly.compile(source);
    const system = options.wasi ? givenSystem(options.wasi.wasiImport) : consoleSystem(() => this.memory());
    const instance = await WebAssembly.instantiate(module, { ...imports, wasi_snapshot_preview1: system });
    this.exports = instance.exports;
    if (options.wasi) options.wasi.initialize(instance);
    else this.exports._initialize();
    this.scalarResult = this.reserve(8);
    this.start = this.top;
    return this.exports;
  }

  /**
   * Wraps the host's code for an `extern fn`, so that what it throws reaches the caller unchanged.
   * @param {any} options as for `load`
   * @param {string} name
   * @param {(supplied: Function, ...raw: any[]) => unknown} adapt
   */
  imported(options, name, adapt) {
    const supplied = options.imports?.[name];
    if (typeof supplied !== "function") throw new TypeError(`load() needs the function imports.${name}`);
    return (/** @type {any[]} */ ...raw) => {
      try {
        return adapt(supplied, ...raw);
      } catch (error) {
        throw (this.importError = error);
      }
    };
  }

  /** The memory as it is now: growing it empties every older view. */
  memory() {
    if (this.bytes.length === 0) {
      this.bytes = new Uint8Array(this.exports.memory.buffer);
      this.view = new DataView(this.bytes.buffer);
    }
    return this.view;
  }

  requireIdle() {
    if (this.isRunning) throw new Error("an imported function cannot call its own instance; load another");
  }

  /** Starts a call, with all of the scratch space free. */
  begin() {
    this.requireIdle();
    this.isRunning = true;
    this.top = this.start;
  }

  /** @param {number} size */
  reserve(size) {
    const needed = Math.ceil(size / 8) * 8 + 8;
    if (this.top + needed > this.end) {
      const pages = Math.ceil((this.top - this.start + needed) / PAGE);
      const fresh = this.exports.memory.grow(pages) * PAGE;
      // If the module's heap has grown in between, the scratch space moves to the new pages and the old
      // ones are lost. It at least doubles then, so the loss stays below its size.
      if (fresh !== this.end) {
        const extra = Math.ceil((this.end - this.start) / PAGE);
        this.exports.memory.grow(extra);
        this.start = this.top = fresh;
        this.end = fresh + extra * PAGE;
      }
      this.end += pages * PAGE;
    }
    this.top += needed;
    return this.top - needed;
  }

  /**
   * @param {Type} type
   * @param {unknown} value
   * @param {string} what
   */
  place(type, value, what) {
    const at = this.reserve(type.size);
    type.store(this.memory(), at, value, what);
    return at;
  }

  /**
   * Gives the address and the length.
   * @param {Type} element
   * @param {unknown} values
   * @param {string} what
   */
  placeView(element, values, what) {
    const length = lengthOf(values, what);
    const at = this.reserve(length * element.size);
    storeElements(element, this.memory(), at, length, values, what);
    return [at, length];
  }

  /**
   * Gives the limbs' address, their count and the sign.
   * @param {unknown} value
   * @param {string} what
   */
  placeInt(value, what) {
    requireInteger(value, what);
    const digits = BigInt(value < 0 ? -value : value).toString(16);
    const count = Math.ceil(digits.length / 16);
    const at = this.reserve(8 * count);
    storeLimbs(this.memory(), at, count, digits);
    return [at, count, Number(value < 0)];
  }

  /** @param {number} at where the module left the limbs' address, their count and the sign */
  takeInt(at) {
    const memory = this.memory();
    const limbs = memory.getUint32(at, true);
    const magnitude = loadLimbs(memory, limbs, memory.getUint32(at + 4, true));
    this.exports[`${this.prefix}_free`](limbs);
    return memory.getUint8(at + 8) ? -magnitude : magnitude;
  }

  /** @param {number} status of a call that did not succeed */
  failure(status) {
    if (status > 0) return new AmbitError(this.errors[status - 1], this.errors[status - 1]);
    const start = this.exports[`${this.prefix}_last_error`]() >>> 0;
    this.memory();
    return new AmbitError("trap", decoder.decode(this.bytes.subarray(start, this.bytes.indexOf(0, start))));
  }

  /**
   * Makes the instance usable after an exception has unwound it, and gives the error to throw.
   * @param {unknown} error
   */
  recover(error) {
    const isKnown = error === this.importError || error instanceof AmbitError;
    this.importError = this;
    this.exports.ambit_reset_stack?.();
    this.exports.ambit_recover?.();
    if (isKnown) return error;
    // The module ends a trap with `unreachable`. After any other fault it has left no message.
    if (error instanceof WebAssembly.RuntimeError) {
      return /unreachable/i.test(error.message) ? this.failure(-1) : new AmbitError("trap", error.message);
    }
    // This is what engines throw when their own stack ends; Firefox has a class of its own for it.
    const isOverflow = error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
    return isOverflow ? new AmbitError("trap", "stack overflow") : error;
  }
}
