// Arrays and typed arrays.
import { refuseLength, refuseType } from "./refusal.mjs";

/**
 * The engine's own getter, which is right whatever an object or its class says of itself.
 * @param {string | symbol} key
 * @returns {(this: unknown) => any}
 */
function typedArrayGetter(key) {
  const property = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), key);
  return /** @type {any} */ (property).get;
}

/** It gives `undefined` for all but a typed array. */
export const typedKind = typedArrayGetter(Symbol.toStringTag);

const typedLength = typedArrayGetter("length");

/**
 * A canvas keeps its pixels in the second kind.
 * @param {unknown} values
 */
export function isBytes(values) {
  const kind = typedKind.call(values);
  return kind === "Uint8Array" || kind === "Uint8ClampedArray";
}

/**
 * @param {unknown} values
 * @param {string} what
 * @returns {number}
 */
export function lengthOf(values, what) {
  if (Array.isArray(values)) return values.length >>> 0;
  if (typedKind.call(values) === undefined) refuseType(values, "a typed array or an array", what);
  return typedLength.call(values) || requireAttached(values, what);
}

/**
 * @param {unknown} values
 * @param {number} length
 * @param {string} what
 */
export function requireLength(values, length, what) {
  const found = lengthOf(values, what);
  if (found !== length) refuseLength(found, length, what);
}

/**
 * A typed array whose buffer has been transferred has the length 0, as an empty one does.
 * @param {any} values
 * @param {string} what
 */
function requireAttached(values, what) {
  try {
    Uint8Array.prototype.keys.call(values);
  } catch {
    throw new TypeError(`${what} has lost its buffer`);
  }
  return 0;
}

/**
 * Refuses a typed array that might cut the elements of an `inout` argument down, or lack room for them.
 * @param {unknown} values
 * @param {string} what
 */
export function requirePlainArray(values, what) {
  const kind = typedKind.call(values);
  if (kind !== undefined) throw new TypeError(`a ${kind} could not hold the elements of ${what}; pass an Array`);
}
