const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("ambit.restart", restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("ambit.path")) await restart();
    }),
  );
  await restart();
}

/** @returns {Promise<void>} */
async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

/** @returns {Promise<void>} */
async function restart() {
  await deactivate();
  const command = vscode.workspace.getConfiguration("ambit").get("path", "ambit");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "ambit" }));
  client = new LanguageClient("ambit", "Ambit", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install Ambit, or set "ambit.path".`);
  }
}

module.exports = { activate, deactivate };
