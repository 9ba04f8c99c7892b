import load from "sums";

const sums = await load();

/**
 * Keeps an output up to date with an input. A refused argument shows its message.
 * @param {string} inputId
 * @param {string} outputId
 * @param {(text: string) => string} compute
 */
function connect(inputId, outputId, compute) {
  const input = /** @type {HTMLInputElement} */ (document.getElementById(inputId));
  const output = /** @type {HTMLOutputElement} */ (document.getElementById(outputId));
  const update = () => {
    try {
      output.value = compute(input.value);
    } catch (error) {
      output.value = `${error}`;
    }
  };
  input.addEventListener("input", update);
  update();
}

connect("text", "checksum", (text) => sums.checksum(new TextEncoder().encode(text), 1).toString(16));
connect("n", "factorial", (text) => `${sums.factorial(Number(text))}`);
