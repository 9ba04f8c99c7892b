// How values cross. A "type" turns JavaScript values into the module's and back. It refuses any value
// that it could not carry exactly. The module checks ranges itself, on entry.

/**
 * A type whose values lie in memory. `what` names the value in messages.
 * @typedef {object} Type
 * @property {number} size
 * @property {(memory: DataView, at: number, value: any, what: string) => void} store
 * @property {(memory: DataView, at: number) => any} load
 * @property {(memory: DataView, at: number, target: any) => void} [update] loads into an object
 * @property {(value: any, found: (part: any) => void) => void} [visit] finds each object that holds a part of a value
 * @property {any} [array] the typed array that has its layout
 * @property {boolean} [isConverted] whether `load` gives another kind of value than that array holds
 */

/**
 * A type that is also passed by value.
 * @typedef {Type & { send: (value: any, what: string) => any, receive: (raw: any) => any }} Scalar
 */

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
export function requireInteger(value, what) {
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
export function loadLimbs(memory, at, count) {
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
export function storeLimbs(memory, at, count, digits) {
  for (let i = 0, end = digits.length; i < count; i++, end -= 16) {
    memory.setBigUint64(at + 8 * i, end > 0 ? BigInt(`0x${digits.slice(Math.max(0, end - 16), end)}`) : 0n, true);
  }
}

/**
 * @param {any} values
 * @param {string} what
 * @returns {number}
 */
export function lengthOf(values, what) {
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
export function storeElements(element, memory, at, length, values, what) {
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
export function updateElements(element, memory, at, length, values) {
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

export const types = {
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
    return { ...type, isConverted: isSafe };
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
    return { ...scalar(Uint8Array, send, (raw) => (raw & 1) === 1), isConverted: true };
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
        if (element.array && !element.isConverted) return new element.array(memory.buffer, at, length).slice();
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
