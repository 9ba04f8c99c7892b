const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const { Registry } = require("vscode-textmate");

const engine = oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = new Registry({
  onigLib: engine.then(() => oniguruma),
  loadGrammar: async () => require("../syntaxes/ambit.tmLanguage.json"),
}).loadGrammar("source.ambit");

const cases = {
  'fn f(n: u8) -> u8 where n > 0 { unproven assert n < 9, "why" }': {
    where: "keyword.other.where",
    unproven: "storage.modifier",
  },
  "} where lo <= hi": { where: "keyword.other.where" },
  "    where lo <= hi": { where: "keyword.other.where" },
  "    where = unproven + 1": {
    where: "variable.other",
    unproven: "variable.other",
  },
  "pub enum Tree(T) { Leaf }": { enum: "storage.type", Tree: "entity.name.type" },
  "type Usd = distinct u64": { distinct: "storage.modifier" },
  "struct S { private at: u8 }": { private: "storage.modifier" },
  "enum = private and distinct": { enum: "variable.other", private: "variable.other", distinct: "variable.other" },
  "import std.bits as b": { "std.bits": "entity.name.namespace" },
  "fn Stack(T).top(inout self) -> u8 { self.t.0.1 }": {
    Stack: "entity.name.type",
    top: "entity.name.function",
    inout: "storage.modifier",
    self: "variable.language",
    0: "constant.numeric",
  },
  "for where in xs {": { where: "variable.other" },
  "proven fn mid(a: inout [u64]) // c": {
    proven: "storage.modifier",
    mid: "entity.name.function",
    inout: "storage.modifier",
    u64: "support.type",
    "// c": "comment.line.double-slash",
  },
  "for i in 1...0xFF { type = error mod 2.5e3 }": {
    for: "keyword.control",
    1: "constant.numeric",
    "...": "keyword.operator",
    "0xFF": "constant.numeric",
    type: "variable.other",
    error: "variable.other",
    mod: "keyword.operator.word",
    "2.5e3": "constant.numeric",
  },
  'f("{{a {größe:08x} {if b { "//" } else { c }}\\n", \'"\', LIMIT)': {
    "{{": "constant.character.escape",
    "a ": "string.quoted.double",
    größe: "variable.other",
    ":08x": "constant.other.format",
    "//": "string.quoted.double",
    else: "keyword.control",
    "\\n": "constant.character.escape",
    "'\"'": "string.quoted.single",
    LIMIT: "variable.other.constant",
  },
};

for (const [line, expected] of Object.entries(cases)) {
  test(line, async () => {
    const { tokens } = (await grammar).tokenizeLine(line, null);
    const scopes = new Map(tokens.map((it) => [line.slice(it.startIndex, it.endIndex), it.scopes.at(-1)]));
    for (const [text, scope] of Object.entries(expected)) assert.equal(scopes.get(text), `${scope}.ambit`, text);
  });
}
