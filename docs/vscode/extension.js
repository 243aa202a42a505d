// Starts `invargent lsp`, and starts it again when its settings change.
const { commands, workspace } = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

let client;
// Restarts wait for one another.
let restarting = Promise.resolve();

function start() {
  const settings = workspace.getConfiguration('invargent');
  const documentSelector = ['file', 'untitled'].map((scheme) => ({ scheme, language: 'gadt' }));
  if (settings.get('ocaml')) documentSelector.push({ scheme: 'file', pattern: '**/*.{ml,mli}' });
  client = new LanguageClient(
    'invargent',
    { command: settings.get('path'), args: ['lsp'] },
    { documentSelector, initializationOptions: { include: settings.get('include') } },
  );
  return client.start();
}

async function deactivate() {
  if (client?.isRunning()) await client.dispose();
}

function restart() {
  // The client tells the user itself if it cannot start.
  restarting = restarting.then(deactivate).then(start, start).catch(() => {});
  return restarting;
}

function activate(context) {
  context.subscriptions.push(
    commands.registerCommand('invargent.restart', restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('invargent') && restart()),
  );
  return restart();
}

module.exports = { activate, deactivate };
