// Strings, which cross as UTF-8.
import { refuseType } from "./refusal.mjs";

/** @typedef {import("./host.mjs").Host} Host */

/** Up to this length, a loop over ASCII is quicker than a call of the engine's encoder or decoder. */
const SHORT_TEXT = 24;

const encoder = new TextEncoder();

/** By default, a decoder drops a byte order mark at the start. */
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * Gives the address.
 * @param {Host} host
 * @param {unknown} value
 * @param {string} what
 */
export function placeText(host, value, what) {
  if (typeof value !== "string") refuseType(value, "a string", what);
  const { length } = value;
  if (length > SHORT_TEXT) return placeEncoded(host, value, what);
  const at = host.reserve(length);
  const bytes = host.u8;
  for (let i = 0; i < length; i++) {
    const code = value.charCodeAt(i);
    if (code > 0x7f) return placeEncoded(host, value, what);
    bytes[at + i] = code;
  }
  host.count = length;
  return at;
}

/**
 * @param {Host} host
 * @param {string & { isWellFormed?: () => boolean }} value
 * @param {string} what
 */
function placeEncoded(host, value, what) {
  // The encoder would replace it with U+FFFD.
  const lone = value.isWellFormed?.() ? -1 : value.search(/\p{Surrogate}/u);
  if (lone >= 0) throw new RangeError(`${what} has a lone surrogate at index ${lone}`);
  // A UTF-16 unit takes up to 3 bytes. A long text gets that much room only once it is seen to need more.
  const room = value.length > 4096 ? value.length : 3 * value.length;
  const first = host.reserve(room);
  const { read, written } = encoder.encodeInto(value, host.u8.subarray(first, first + room));
  host.count = written;
  if (read === value.length) return first;
  const most = written + 3 * (value.length - read);
  const at = host.reserve(most);
  host.u8.copyWithin(at, first, first + written);
  host.count += encoder.encodeInto(value.slice(read), host.u8.subarray(at + written, at + most)).written;
  return at;
}

/**
 * @param {Host} host
 * @param {number} at
 * @param {number} count
 */
export function loadText(host, at, count) {
  const bytes = host.u8;
  if (count <= SHORT_TEXT / 2) {
    let text = "";
    for (let i = 0; i < count && bytes[at + i] <= 0x7f; i++) text += String.fromCharCode(bytes[at + i]);
    if (text.length === count) return text;
  }
  return decoder.decode(bytes.subarray(at, at + count));
}
