// Integers. Generated code tests the usual cases in line, and calls these for the others.
import { refuseType } from "./refusal.mjs";

/** @typedef {import("./host.mjs").Host} Host */

/** Up to so many limbs are shifted into place. More go through hexadecimal, which takes linear time. */
const FEW_LIMBS = 12;

/**
 * @param {unknown} value
 * @param {string} what
 * @returns {asserts value is number | bigint}
 */
function requireInteger(value, what) {
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return;
  if (typeof value !== "number") refuseType(value, "an integer", what);
  const fault = Number.isInteger(value) ? "too large to be exact; pass a bigint" : "not an integer";
  throw new RangeError(`${what} is ${value}, which is ${fault}`);
}

/**
 * @param {unknown} value
 * @param {number | bigint} lo
 * @param {number | bigint} hi
 * @param {string} what
 */
export function inRange(value, lo, hi, what) {
  requireInteger(value, what);
  if (value < lo || value > hi) throw new RangeError(`${what} is ${value}, outside ${lo}...${hi}`);
  return value;
}

const word = new BigInt64Array(1);

const halves = new Int32Array(word.buffer);

/**
 * `BigInt(value)`, in a way that engines compile in line.
 * @param {number} value a safe integer
 */
export function toBigint(value) {
  halves[0] = value;
  halves[1] = Math.floor(value / 2 ** 32);
  return word[0];
}

/**
 * An engine need not allocate the `bigint` for this, as it must for a comparison.
 * @param {bigint} value
 */
export function lowHalf(value) {
  word[0] = value;
  return halves[0];
}

/**
 * Stores it in two's complement.
 * @param {Host} host
 * @param {number} at
 * @param {number} count
 * @param {number | bigint} value which fits
 */
export function storeLimbs(host, at, count, value) {
  const limbs = host.i64;
  const first = at >>> 3;
  if (typeof value === "number" || BigInt.asIntN(64, value) === value) {
    limbs[first] = typeof value === "number" ? toBigint(value) : value;
    for (let i = 1; i < count; i++) limbs[first + i] = limbs[first] >> 63n;
  } else if (count <= FEW_LIMBS) {
    limbs[first] = value;
    for (let i = 1; i < count; i++) limbs[first + i] = value >>= 64n;
  } else {
    storeDigits(host, at, count, BigInt.asUintN(64 * count, value).toString(16));
  }
}

/**
 * @param {Host} host
 * @param {number} at
 * @param {number} count of limbs
 * @param {string} digits hexadecimal
 */
function storeDigits(host, at, count, digits) {
  for (let i = 0, end = digits.length; i < 2 * count; i++, end -= 8) {
    host.view.setUint32(at + 4 * i, end > 0 ? parseInt(digits.substring(end - 8, end), 16) : 0, true);
  }
}

/**
 * @param {Host} host
 * @param {number} at
 * @param {number} count
 */
export function loadLimbs(host, at, count) {
  const limbs = host.u64;
  const first = at >>> 3;
  while (count > 0 && limbs[first + count - 1] === 0n) count--;
  if (count === 0) return 0n;
  let value = limbs[first + count - 1];
  if (count <= FEW_LIMBS) {
    for (let i = count - 2; i >= 0; i--) value = (value << 64n) | limbs[first + i];
    return value;
  }
  let digits = "0x";
  for (let i = count - 1; i >= 0; i--) digits += limbs[first + i].toString(16).padStart(16, "0");
  return BigInt(digits);
}

/**
 * @param {Host} host
 * @param {number} at
 * @param {number} count
 */
export function loadSignedLimbs(host, at, count) {
  const limbs = host.i64;
  const first = at >>> 3;
  while (count > 1 && limbs[first + count - 1] === limbs[first + count - 2] >> 63n) count--;
  const highest = limbs[first + count - 1];
  return count === 1 ? highest : (highest << BigInt(64 * (count - 1))) | loadLimbs(host, at, count - 1);
}

/**
 * Places the magnitude of an integer of any size, and gives its address.
 * @param {Host} host
 * @param {unknown} value
 * @param {string} what
 */
export function placeInt(host, value, what) {
  requireInteger(value, what);
  const magnitude = value < 0 ? -value : value;
  const isWord = typeof magnitude === "number" || BigInt.asUintN(64, magnitude) === magnitude;
  const digits = isWord ? "" : magnitude.toString(16);
  host.count = isWord ? 1 : Math.ceil(digits.length / 16);
  const at = host.reserve(8 * host.count);
  if (isWord) storeLimbs(host, at, 1, magnitude);
  else storeDigits(host, at, host.count, digits);
  return at;
}

/**
 * @param {Host} host
 * @param {number} at holds the address of the limbs, their count and the sign
 */
export function loadInt(host, at) {
  const magnitude = loadLimbs(host, host.view.getUint32(at, true), host.view.getUint32(at + 4, true));
  return host.view.getUint8(at + 8) ? -magnitude : magnitude;
}

/**
 * @param {Host} host
 * @param {number} at holds a safe integer in 64 bits
 */
export function loadSafe(host, at) {
  return host.view.getInt32(at + 4, true) * 2 ** 32 + host.view.getUint32(at, true);
}
