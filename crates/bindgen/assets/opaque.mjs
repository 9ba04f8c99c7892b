// The objects that stand for opaque values. Each holds a handle, which is 0 once it is freed.

/** @typedef {import("./host.mjs").Host} Host */

/** So many new objects may wait for their finaliser. */
const MOST_YOUNG = 32;

/** The opaque values of one instance. */
export class Handles {
  /**
   * @param {Host} host
   * @param {(handle: number) => void} free
   */
  constructor(host, free) {
    this.host = host;
    this.free = free;
    /** The handle for the object that is being made, or else 0. */
    this.pending = 0;
    /** @param {number} handle */
    const finalise = (handle) => {
      // An import that opens a dialog can let other tasks run in the middle of its call.
      if (host.isRunning) setTimeout(finalise, 0, handle);
      else free(handle);
    };
    this.finaliser = new FinalizationRegistry(finalise);
    /**
     * Registering costs more than making a value, and no finaliser runs before the current task ends.
     * So these objects are registered only then, unless they have been freed.
     * @type {{ object: object, handle: number }[]}
     */
    this.young = [];
    this.isWaiting = false;
  }

  /**
   * @param {new () => object} type
   * @param {number} handle
   */
  wrap(type, handle) {
    this.pending = handle;
    return new type();
  }

  /**
   * Gives the handle for an object that is being made.
   * @param {object} object
   */
  adopt(object) {
    const handle = this.pending;
    if (handle === 0) throw new TypeError(`only the library's functions can make a ${Reflect.get(object, Symbol.toStringTag)}`);
    this.pending = 0;
    if (this.young.push({ object, handle }) > MOST_YOUNG) this.registerYoung();
    if (!this.isWaiting) {
      this.isWaiting = true;
      Promise.resolve().then(() => {
        this.isWaiting = false;
        this.registerYoung();
      });
    }
    return handle;
  }

  registerYoung() {
    for (const { object, handle } of this.young) this.finaliser.register(object, handle, object);
    this.young = [];
  }

  /**
   * Gives the handle that the object has from then on.
   * @param {object} object
   * @param {number} handle
   */
  release(object, handle) {
    if (handle === 0) return 0;
    this.host.requireIdle();
    const { young } = this;
    let index = young.length - 1;
    while (index >= 0 && young[index].handle !== handle) index--;
    if (index < 0) {
      this.finaliser.unregister(object);
    } else {
      young[index] = young[young.length - 1];
      young.pop();
    }
    this.free(handle);
    return 0;
  }
}

/**
 * @param {string} name
 * @param {any} type
 */
export function opaqueClass(name, type) {
  // Where the engine has no such symbol, this is the one that compilers of `using` look for.
  const dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
  Object.defineProperty(type.prototype, dispose, { value: type.prototype.free, writable: true, configurable: true });
  Object.defineProperty(type.prototype, Symbol.toStringTag, { value: name });
  // It may have a method of that name.
  return typeof type.name === "string" ? Object.defineProperty(type, "name", { value: name }) : type;
}

/**
 * @param {string} what
 * @returns {never}
 */
export function refuseFreed(what) {
  throw new TypeError(`${what} has been freed`);
}
