// The options of `load`.

/**
 * @param {any} options
 * @param {() => URL} defaultSource
 * @returns {Promise<WebAssembly.Module>}
 */
export async function compile(options, defaultSource) {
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
  return source instanceof WebAssembly.Module ? source : WebAssembly.compile(source);
}

/**
 * Gives the instance, as a promise would call an export named `then`.
 * @param {WebAssembly.Module} module
 * @param {WebAssembly.Imports} imports
 */
export async function instantiate(module, imports) {
  const instance = await WebAssembly.instantiate(module, imports);
  /** @type {Function} */ (instance.exports._initialize)();
  return instance;
}

/** @param {any} options */
export function wantsBigints({ integers = "auto" }) {
  if (integers === "auto" || integers === "bigint") return integers === "bigint";
  throw new RangeError(`load() takes "auto" or "bigint" for integers, but not ${String(integers)}`);
}

/**
 * @param {any} options
 * @param {string} name
 * @returns {Function}
 */
export function importedFunction(options, name) {
  const supplied = options.imports?.[name];
  if (typeof supplied !== "function") throw new TypeError(`load() needs the function imports.${name}`);
  return supplied;
}
