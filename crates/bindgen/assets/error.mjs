/** A trap, or an error that a function returned. */
export class AmbitError extends Error {
  /**
   * @param {string} code `"trap"`, or the name of the error
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.name = "AmbitError";
    this.code = code;
  }
}
