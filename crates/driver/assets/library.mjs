// What the ES module of every library starts with: how values cross, and how a call is made.
//
// A "type" below turns JavaScript values into the module's and back. It refuses any value that it
// could not carry exactly. The module checks ranges itself, on entry.

/**
 * A type whose values lie in memory. `what` names the value in messages.
 * @typedef {object} Type
 * @property {number} size
 * @property {(memory: DataView, at: number, value: any, what: string) => void} store
 * @property {(memory: DataView, at: number) => any} load
 * @property {(memory: DataView, at: number, target: any) => void} [update] loads into an object
 * @property {(value: any, found: (part: any) => void) => void} [visit] finds each object that holds a part of a value
 * @property {any} [array] the typed array that has its layout
 * @property {boolean} [plain] whether `load` gives something else than that array holds
 */

/**
 * A type that is also passed by value.
 * @typedef {Type & { send: (value: any, what: string) => any, receive: (raw: any) => any }} Scalar
 */

/** A trap, or an error that a function returned. */
export class AmbitError extends Error {
  /**
   * @param {string} code `"trap"`, or the name of the error
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.name = "AmbitError";
    this.code = code;
  }
}

/** @param {unknown} value */
function describe(value) {
  if (typeof value === "number" || typeof value === "bigint" || value == null) return String(value);
  return `a value of type ${typeof value === "object" ? value.constructor?.name : typeof value}`;
}

/**
 * @param {unknown} value
 * @param {string} what
 * @returns {asserts value is number | bigint}
 */
function requireInteger(value, what) {
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return;
  if (typeof value !== "number") throw new TypeError(`${what} must be an integer, but is ${describe(value)}`);
  const fault = Number.isInteger(value) ? "too large to be exact; pass a bigint" : "not an integer";
  throw new RangeError(`${what} is ${value}, which is ${fault}`);
}

/**
 * @param {number | bigint} lo
 * @param {number | bigint} hi
 * @returns {(value: unknown, what: string) => number | bigint}
 */
function within(lo, hi) {
  return (value, what) => {
    requireInteger(value, what);
    if (value < lo || value > hi) throw new RangeError(`${what} is ${value}, outside ${lo}...${hi}`);
    return value;
  };
}

/**
 * @param {any} array
 * @param {Scalar["send"]} send
 * @param {Scalar["receive"]} receive
 * @returns {Scalar}
 */
function scalar(array, send, receive) {
  const kind = array.name.replace("Array", "");
  const { [`get${kind}`]: get, [`set${kind}`]: set } = /** @type {any} */ (DataView.prototype);
  return {
    size: array.BYTES_PER_ELEMENT,
    array,
    send,
    receive,
    store: (memory, at, value, what) => set.call(memory, at, send(value, what), true),
    load: (memory, at) => receive(get.call(memory, at, true)),
  };
}

/**
 * @param {DataView} memory
 * @param {number} at
 * @param {number} count
 */
function loadLimbs(memory, at, count) {
  // Hexadecimal converts in linear time; a shift for each limb would be quadratic.
  let digits = "0x0";
  for (let i = count - 1; i >= 0; i--) digits += memory.getBigUint64(at + 8 * i, true).toString(16).padStart(16, "0");
  return BigInt(digits);
}

/**
 * @param {DataView} memory
 * @param {number} at
 * @param {number} count
 * @param {string} digits hexadecimal
 */
function storeLimbs(memory, at, count, digits) {
  for (let i = 0, end = digits.length; i < count; i++, end -= 16) {
    memory.setBigUint64(at + 8 * i, end > 0 ? BigInt(`0x${digits.slice(Math.max(0, end - 16), end)}`) : 0n, true);
  }
}

/**
 * @param {any} values
 * @param {string} what
 * @returns {number}
 */
function lengthOf(values, what) {
  if (Array.isArray(values) || (ArrayBuffer.isView(values) && "length" in values)) return Number(values.length);
  throw new TypeError(`${what} must be a typed array or an array, but is ${describe(values)}`);
}

/**
 * @param {Type} element
 * @param {DataView} memory
 * @param {number} at
 * @param {number} length
 * @param {any} values
 * @param {string} what
 */
function storeElements(element, memory, at, length, values, what) {
  if (element.array && values instanceof element.array) {
    new element.array(memory.buffer, at, length).set(values);
    return;
  }
  const each = `an element of ${what}`;
  for (let i = 0; i < length; i++) element.store(memory, at + i * element.size, values[i], each);
}

/**
 * Loads a value over the one in `holder[key]`; an array or a struct keeps its identity.
 * @param {Type} type
 * @param {DataView} memory
 * @param {number} at
 * @param {any} holder
 * @param {string | number} key
 */
function loadOver(type, memory, at, holder, key) {
  if (type.update) type.update(memory, at, holder[key]);
  else holder[key] = type.load(memory, at);
}

/**
 * @param {Type} element
 * @param {DataView} memory
 * @param {number} at
 * @param {number} length
 * @param {any} values
 */
function updateElements(element, memory, at, length, values) {
  if (element.array && values instanceof element.array) {
    values.set(new element.array(memory.buffer, at, length));
  } else if (Array.isArray(values)) {
    for (let i = 0; i < length; i++) loadOver(element, memory, at + i * element.size, values, i);
  } else {
    throw new TypeError(`a ${values.constructor.name} could not hold the elements of an inout argument`);
  }
}

/**
 * @param {Type} element
 * @param {any} values
 * @param {(part: any) => void} found
 */
function visitElements(element, values, found) {
  if (values.length === 0 || element.size === 0) return;
  found(values);
  if (element.visit) for (let i = 0; i < values.length; i++) element.visit(values[i], found);
}

const types = {
  /**
   * An integer of up to 32 bits.
   * @param {any} array
   * @param {number} lo
   * @param {number} hi
   */
  small(array, lo, hi) {
    const check = within(lo, hi);
    const shift = 32 - 8 * array.BYTES_PER_ELEMENT;
    /** @type {Scalar["receive"]} */
    const receive = lo < 0 ? (raw) => (raw << shift) >> shift : (raw) => (raw << shift) >>> shift;
    return scalar(array, (value, what) => Number(check(value, what)), receive);
  },

  /**
   * An integer that is stored in 64 bits.
   * @param {bigint} lo
   * @param {bigint} hi
   * @param {boolean} isSafe whether it is given as a number
   * @returns {Scalar}
   */
  word(lo, hi, isSafe) {
    const check = within(lo, hi);
    /** @type {(raw: bigint) => bigint} */
    const read = lo < 0 ? (raw) => raw : (raw) => BigInt.asUintN(64, raw);
    const array = lo < 0 ? BigInt64Array : BigUint64Array;
    const type = scalar(array, (value, what) => BigInt(check(value, what)), isSafe ? (raw) => Number(read(raw)) : read);
    return { ...type, plain: isSafe };
  },

  /**
   * @param {number} limbs
   * @param {bigint} lo
   * @param {bigint} hi
   * @returns {Type}
   */
  wide(limbs, lo, hi) {
    const check = within(lo, hi);
    return {
      size: 8 * limbs,
      store(memory, at, value, what) {
        storeLimbs(memory, at, limbs, BigInt.asUintN(64 * limbs, BigInt(check(value, what))).toString(16));
      },
      load(memory, at) {
        const pattern = loadLimbs(memory, at, limbs);
        return lo < 0 ? BigInt.asIntN(64 * limbs, pattern) : pattern;
      },
    };
  },

  /** @returns {Scalar} */
  bool() {
    /** @type {Scalar["send"]} */
    const send = (value, what) => {
      if (typeof value !== "boolean") throw new TypeError(`${what} must be a boolean, but is ${describe(value)}`);
      return Number(value);
    };
    return { ...scalar(Uint8Array, send, (raw) => (raw & 1) === 1), plain: true };
  },

  /** @param {any} array */
  float(array) {
    /** @type {Scalar["send"]} */
    const send = (value, what) => {
      if (typeof value !== "number") throw new TypeError(`${what} must be a number, but is ${describe(value)}`);
      return value;
    };
    return scalar(array, send, (raw) => raw);
  },

  /**
   * @param {Type} element
   * @param {number} length
   * @returns {Type}
   */
  array(element, length) {
    return {
      size: element.size * length,
      store(memory, at, values, what) {
        const found = lengthOf(values, what);
        if (found !== length) throw new RangeError(`${what} must have ${length} elements, but has ${found}`);
        storeElements(element, memory, at, length, values, what);
      },
      load(memory, at) {
        if (element.array && !element.plain) return new element.array(memory.buffer, at, length).slice();
        return Array.from({ length }, (_, i) => element.load(memory, at + i * element.size));
      },
      update: (memory, at, values) => updateElements(element, memory, at, length, values),
      visit: (values, found) => visitElements(element, values, found),
    };
  },

  /**
   * A view has no size of its own, so this is all of its type.
   * @param {Type} element
   * @returns {Pick<Type, "visit">}
   */
  view: (element) => ({ visit: (values, found) => visitElements(element, values, found) }),

  /**
   * @param {number} size
   * @param {[string, number, Type][]} fields the name, offset and type of each
   * @returns {Type}
   */
  struct(size, fields) {
    return {
      size,
      store(memory, at, value, what) {
        if (typeof value !== "object" || !value) throw new TypeError(`${what} must be an object, but is ${describe(value)}`);
        for (const [name, offset, type] of fields) type.store(memory, at + offset, value[name], `${what}.${name}`);
      },
      load: (memory, at) => Object.fromEntries(fields.map(([name, offset, type]) => [name, type.load(memory, at + offset)])),
      update(memory, at, value) {
        for (const [name, offset, type] of fields) loadOver(type, memory, at + offset, value, name);
      },
      visit(value, found) {
        if (size > 0) found(value);
        for (const [name, , type] of fields) type.visit?.(value[name], found);
      },
    };
  },

  /**
   * An `inout` number or boolean, which crosses as `{ value }`.
   * @param {Type} type
   * @returns {Type}
   */
  box: (type) => types.struct(type.size, [["value", 0, type]]),
};

/**
 * An argument that is an object, and has been found to have the shape of its type.
 * @typedef {{ type: Pick<Type, "visit">, value: any, what: string, isInout: boolean }} Argument
 */

/**
 * @param {Argument} changed
 * @param {Argument} other
 */
function overlap(changed, other) {
  return new RangeError(`${changed.what} overlaps ${changed === other ? "itself" : "another argument"}`);
}

/**
 * Refuses a call in which a part of an `inout` argument, at any depth, is also another part of any argument.
 * @param {Argument[]} args
 */
// eslint-disable-next-line no-unused-vars -- the code that follows in each library uses it
function requireApart(...args) {
  /** @type {Map<object, Argument>} The objects and plain arrays that the call changes. */
  const owners = new Map();
  /** @type {Map<ArrayBufferLike, Extent[]>} */
  const buffers = new Map();
  for (const argument of args.sort((a, b) => Number(b.isInout) - Number(a.isInout))) {
    argument.type.visit?.(argument.value, (part) => {
      if (ArrayBuffer.isView(part)) {
        if (argument.isInout && !buffers.has(part.buffer)) buffers.set(part.buffer, []);
        buffers.get(part.buffer)?.push({ start: part.byteOffset, end: part.byteOffset + part.byteLength, argument });
        return;
      }
      const owner = owners.get(part);
      if (owner) throw overlap(owner, argument);
      if (argument.isInout) owners.set(part, argument);
    });
  }
  buffers.forEach(requireExtentsApart);
}

/**
 * The bytes that a typed array takes of its buffer.
 * @typedef {{ start: number, end: number, argument: Argument }} Extent
 */

/** @param {Extent[]} extents of one buffer */
function requireExtentsApart(extents) {
  // Of the extents so far, the one that reaches furthest, and the last one that is changed.
  let furthest, changed;
  for (const next of extents.sort((a, b) => a.start - b.start)) {
    if (changed && next.start < changed.end) throw overlap(changed.argument, next.argument);
    if (next.argument.isInout) {
      if (furthest && next.start < furthest.end) throw overlap(next.argument, furthest.argument);
      changed = next;
    }
    if (!furthest || next.end > furthest.end) furthest = next;
  }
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

const PAGE = 65536;
const decoder = new TextDecoder();

/** One instance of the module, and the scratch space in which arguments and results cross. */
// eslint-disable-next-line no-unused-vars -- the code that follows in each library uses it
class Host {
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
    this.start = this.top = this.end = 0;
    /** Where a scalar result is left; it lies before the scratch space. */
    this.slot = 0;
    this.isRunning = false;
    /** @type {unknown} What an import last threw. */
    this.foreign = this;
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
    const system = options.wasi ? givenSystem(options.wasi.wasiImport) : this.system();
    const instance = await WebAssembly.instantiate(module, { ...imports, wasi_snapshot_preview1: system });
    this.exports = instance.exports;
    if (options.wasi) options.wasi.initialize(instance);
    else this.exports._initialize();
    this.slot = this.reserve(8);
    this.start = this.top;
    return this.exports;
  }

  /** As much of WASI as printing to the console takes. There are no files, and input is empty. */
  system() {
    const [BAD_DESCRIPTOR, UNSUPPORTED] = [8, 52];
    const streams = [1, 2].map(() => ({ decoder: new TextDecoder(), line: "" }));
    /** @type {Record<string | symbol, (...values: number[]) => number>} */
    const calls = {
      fd_write: (descriptor, parts, count, written) => {
        const [memory, stream] = [this.memory(), streams[descriptor - 1]];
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
        this.memory().setUint32(read >>> 0, 0, true);
        return 0;
      },
      fd_prestat_get: () => BAD_DESCRIPTOR,
      environ_get: () => 0,
      environ_sizes_get: (count, size) => {
        for (const at of [count, size]) this.memory().setUint32(at >>> 0, 0, true);
        return 0;
      },
      proc_exit: (status) => {
        throw exited(status);
      },
    };
    return new Proxy(calls, { get: (known, name) => known[name] ?? (() => UNSUPPORTED) });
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
        throw (this.foreign = error);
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
      // If the module took memory since, the old space is given up. Doubling bounds that loss.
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
    const isForeign = error === this.foreign || error instanceof AmbitError;
    this.foreign = this;
    this.exports.ambit_reset_stack?.();
    this.exports.ambit_recover?.();
    if (isForeign) return error;
    // The module ends a trap with `unreachable`. After any other fault it has left no message.
    if (error instanceof WebAssembly.RuntimeError) {
      return /unreachable/i.test(error.message) ? this.failure(-1) : new AmbitError("trap", error.message);
    }
    // This is what engines throw when their own stack ends; Firefox has a class of its own for it.
    const isOverflow = error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
    return isOverflow ? new AmbitError("trap", "stack overflow") : error;
  }
}
