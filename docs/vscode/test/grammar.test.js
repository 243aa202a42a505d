// Runs the grammar in VS Code's own tokenizer.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const oniguruma = require('vscode-oniguruma');
const { Registry, INITIAL } = require('vscode-textmate');

const wasm = fs.readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm'));
const grammar = new Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => require('../gadt.tmLanguage.json'),
}).loadGrammar('source.gadt');

// The tokens that are not blank, each with its innermost scope. The text must close all it opens.
async function tokenize(text) {
  const found = [];
  let state = INITIAL;
  for (const line of text.split('\n')) {
    const { tokens, ruleStack } = (await grammar).tokenizeLine(line, state);
    state = ruleStack;
    for (const { startIndex, endIndex, scopes } of tokens) {
      found.push({ text: line.slice(startIndex, endIndex), scope: scopes.at(-1), line, startIndex });
    }
  }
  assert.equal(state.depth, 1, 'a comment or a string is left open');
  return found.filter((token) => token.text.trim());
}

for (const [text, word, scope] of [
  ["let in' = 1", "in'", 'variable.other'],
  ['let begin_at = x1', 'x1', 'variable.other'],
  ['external f : all n [0 <= n]. Num n', 'all', 'keyword.other.quantifier'],
  ['let b = exists f a.(0)', 'exists', 'variable.other'],
  ['let b = all f [x]', 'all', 'variable.other'],
  ['Array.length a', 'Array', 'entity.name.namespace'],
  ['Cons (1, Nil)', 'Cons', 'entity.name.type'],
  ['(* a (* b *)\n "*)" c *) let', 'let', 'keyword.other'],
  ['(* a lone " *) let', 'let', 'keyword.other'],
  ['(**) let', 'let', 'keyword.other'],
  ['(** Doc. *)', ' Doc. ', 'comment.block.documentation'],
  ['"(* \\" " let', '\\"', 'constant.character.escape'],
  ["f '\"' x", "'\"'", 'string.quoted.single'],
  ["type 'a t", "'a", 'variable.parameter.type'],
  ['6.02e23 + 0xFF', '6.02e23', 'constant.numeric'],
  ['a ≤ b', '≤', 'keyword.operator'],
]) {
  test(`${word} in ${JSON.stringify(text)}`, async () => {
    const token = (await tokenize(text)).find((it) => it.text === word);
    assert.equal(token?.scope, `${scope}.gadt`);
  });
}

for (const folder of ['examples', 'stdlib']) {
  const root = path.join(__dirname, '../../..', folder);
  const names = fs.readdirSync(root, { recursive: true }).filter((it) => it.endsWith('.gadt'));
  assert.notEqual(names.length, 0);
  for (const name of names) {
    test(`${folder}/${name} has a scope for every token`, async () => {
      const text = fs.readFileSync(path.join(root, name), 'utf8');
      const tokens = await tokenize(text);
      assert.deepEqual(tokens.filter((it) => it.scope === 'source.gadt'), []);
      const lets = tokens.filter((it) => it.startIndex === 0 && it.line.startsWith('let '));
      assert.deepEqual(lets.filter((it) => it.scope !== 'keyword.other.gadt'), []);
    });
  }
}
