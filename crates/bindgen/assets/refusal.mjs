// The errors for bad arguments. `what` names the value in each message.

/**
 * @param {unknown} value
 * @returns {value is object}
 */
export function isObject(value) {
  return typeof value === "object" && value !== null;
}

/**
 * @param {unknown} value
 * @param {string} expected
 * @param {string} what
 * @returns {never}
 */
export function refuseType(value, expected, what) {
  const isShown = typeof value === "number" || typeof value === "bigint" || value == null;
  const found = isShown ? value : `a value of type ${isObject(value) ? value.constructor?.name : typeof value}`;
  throw new TypeError(`${what} must be ${expected}, but is ${found}`);
}

/**
 * @param {unknown} value
 * @param {string} type
 * @param {string} what
 * @returns {never}
 */
export function refuseVariant(value, type, what) {
  if (typeof value !== "string") refuseType(value, `the name of a variant of ${type}`, what);
  throw new RangeError(`${what} is ${JSON.stringify(value)}, which is no variant of ${type}`);
}

/**
 * @param {number} found
 * @param {number} length
 * @param {string} what
 * @returns {never}
 */
export function refuseLength(found, length, what) {
  throw new RangeError(`${what} must have ${length} elements, but has ${found}`);
}

/**
 * @param {unknown} value
 * @param {number} length
 * @param {string} what
 * @returns {never}
 */
export function refuseTuple(value, length, what) {
  if (!Array.isArray(value)) refuseType(value, "an array", what);
  refuseLength(value.length, length, what);
}
