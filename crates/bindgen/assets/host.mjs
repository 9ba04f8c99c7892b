// One instance of the module: its memory, and the start and the end of a call.
import { AmbitError } from "./error.mjs";

const PAGE = 65536;

/** The cause of a refused call in which one opaque value is two arguments, and one of them `inout`. */
const OVERLAP = 5;

/** Arguments and results cross in scratch space, which lies in pages that the module's heap never takes. */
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
    const nothing = new ArrayBuffer(0);
    this.view = new DataView(nothing);
    this.u8 = new Uint8Array(nothing);
    this.i32 = new Int32Array(nothing);
    this.i64 = new BigInt64Array(nothing);
    this.u64 = new BigUint64Array(nothing);
    /** @type {Record<string, any>} The memory as each other kind of typed array that has been needed. */
    this.arrays = {};
    // The scratch space is start..<end, and the current call has taken start..<top.
    this.start = this.top = this.end = 0;
    /** The length of what was last placed in the scratch space. */
    this.count = 0;
    /** Whether a call is in progress that may run the host's code. */
    this.isRunning = false;
    /** @type {unknown} What an import last threw; the host itself stands for nothing. */
    this.importError = this;
  }

  /**
   * Gives the address of the frame, where arguments and results of a small, fixed size cross.
   * @param {any} exports of an initialised instance
   * @param {number} frameSize
   */
  attach(exports, frameSize) {
    this.exports = exports;
    exports.ambit_trust_texts?.();
    const frame = this.reserve(frameSize);
    this.start = this.top;
    return frame;
  }

  /** Growing the memory empties every view of it, so this comes between the module's code and their use. */
  refresh() {
    if (this.u8.length === 0) this.viewMemory();
  }

  viewMemory() {
    const { buffer } = this.exports.memory;
    this.view = new DataView(buffer);
    this.u8 = new Uint8Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.i64 = new BigInt64Array(buffer);
    this.u64 = new BigUint64Array(buffer);
    this.arrays = {};
  }

  requireIdle() {
    if (this.isRunning) throw new Error("a getter or an imported function cannot call its own instance; load another");
  }

  /** Starts a call, with all of the scratch space free. */
  begin() {
    this.requireIdle();
    this.refresh();
    this.top = this.start;
  }

  /** @param {number} size */
  reserve(size) {
    const needed = Math.ceil(size / 8) * 8 + 8;
    if (this.top + needed > this.end) this.grow(needed);
    this.top += needed;
    return this.top - needed;
  }

  /** @param {number} needed */
  grow(needed) {
    const { memory } = this.exports;
    const pages = Math.ceil((this.top - this.start + needed) / PAGE);
    const fresh = memory.grow(pages) * PAGE;
    // If the module's heap has grown in between, the scratch space moves to the new pages and the old
    // ones are lost. It at least doubles then, so the loss stays below its size.
    const extra = fresh === this.end ? 0 : Math.ceil((this.end - this.start) / PAGE);
    if (fresh !== this.end) this.start = this.top = this.end = fresh;
    this.end += pages * PAGE;
    memory.grow(extra);
    this.end += extra * PAGE;
    this.viewMemory();
  }

  /** @param {number} at where a function that returns its result has stored its status */
  statusAt(at) {
    this.refresh();
    return this.view.getInt32(at, true);
  }

  /** @param {number} status of a call that did not succeed */
  failure(status) {
    const start = this.exports[`${this.prefix}_last_error`]() >>> 0;
    this.refresh();
    const message = new TextDecoder().decode(this.u8.subarray(start, this.u8.indexOf(0, start)));
    if (status > 0) return new AmbitError(this.errors[status - 1], message);
    const cause = this.exports[`${this.prefix}_last_cause`]?.();
    return cause === OVERLAP ? new RangeError(message) : new AmbitError("trap", message);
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

/**
 * Stores the address and the length of what was last placed.
 * @param {Host} host
 * @param {number} at
 * @param {number} address
 */
export function storePlaced(host, at, address) {
  host.view.setUint32(at, address, true);
  host.view.setUint32(at + 4, host.count, true);
}
