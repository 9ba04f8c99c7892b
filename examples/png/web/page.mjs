import load, { AmbitError } from "./build/png.mjs";

const png = await load();
const input = /** @type {HTMLInputElement} */ (document.querySelector("input"));
const output = /** @type {HTMLOutputElement} */ (document.querySelector("output"));
const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));

/** @param {File} file */
async function show(file) {
  try {
    const { width, height, pixels } = png.decode(new Uint8Array(await file.arrayBuffer()));
    Object.assign(canvas, { width, height });
    const image = new ImageData(width, height);
    image.data.set(pixels);
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    output.value = `${file.name} has ${width} × ${height} pixels`;
  } catch (error) {
    if (!(error instanceof AmbitError)) throw error;
    output.value = `${file.name} cannot be shown: ${error.message}`;
  }
}

input.addEventListener("change", () => input.files?.[0] && show(input.files[0]));
