// Usage: node host.mjs MODULE FUNCTION COUNT. Calls the function that often, and prints the sum of
// its results. MODULE is Ambit's ES module, or a bare wasm module.
import { readFileSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";

const [path, name, count] = process.argv.slice(2);

/** @returns {Promise<Record<string, (a: number, b: number) => number>>} */
async function load() {
  if (path.endsWith(".mjs")) return (await import(pathToFileURL(path).href)).default();
  const { instance } = await WebAssembly.instantiate(readFileSync(path));
  return /** @type {never} */ (instance.exports);
}

/**
 * @param {(a: number, b: number) => number} call
 * @returns {number}
 */
function sumOf(call) {
  let sum = 0;
  for (let left = Number(count); left > 0; left--) sum += call(left, 7);
  return sum;
}

console.log(sumOf((await load())[name]));
