-- Tests of `ambit lsp`. `cargo xtask test` runs them in an empty folder, with $AMBIT as the command.
local here = vim.fn.expand("<sfile>:p:h")
local client = dofile(here .. "/client.lua")
local ask, contains, equal, eventually = client.ask, client.contains, client.equal, client.eventually
local go, marks, open, save = client.go, client.marks, client.open, client.save
vim.g.ambit_command = vim.env.AMBIT

local GEOMETRY = [[
pub struct Point { x: i32, y: i32 }

/// The area of a rectangle.
pub fn area(width: u8, height: u8 = 1) -> u16 { width * height }
fn secret() {}
]]

local MAIN = [[
import geometry

fn main() {
    let p = geometry.Point(x=1, y=2)
    let größe = geometry.area(width=3)
    print("😀é {größe} {p.x} {geometry.area(2)}")
    for i in 0..<3 { let größe = größe + i; print(größe) }
}
]]

local function open_project()
  save("geometry.amb", GEOMETRY)
  open("main.amb", MAIN)
end

local function hover(marked)
  go(marked)
  return ask("hover").contents.value
end

local function completions(marked)
  go(marked)
  local labels = {}
  for _, item in ipairs(ask("completion")) do
    labels[item.label] = true
  end
  return labels
end

local function rename(marked, name)
  go(marked)
  local edit, refusal = ask("rename", { newName = name })
  if edit then
    vim.lsp.util.apply_workspace_edit(edit, "utf-16")
  end
  return refusal
end

local tests = {}

function tests.diagnostics_follow_the_typing()
  open("a.amb", 'fn main() {\n    print("😀é{nope}")\n}\nfn other() { let x = * }\n')
  eventually(marks, { "2 nope", "4 *" })
  vim.cmd("%s/nope/1/")
  eventually(marks, { "4 *" })
  vim.cmd("4delete")
  eventually(marks, {})
end

function tests.diagnostics_cross_imports()
  open_project()
  open("geometry.amb")
  vim.cmd("%s/ area(/ surface(/")
  eventually(function()
    return #marks("main.amb")
  end, 2)
  vim.cmd("bwipeout!")
  eventually(function()
    return marks("main.amb")
  end, {})
end

function tests.an_import_is_found_once_it_exists()
  open("main.amb", "import later\n")
  eventually(marks, { "1 later" })
  save("later.amb", "")
  vim.cmd("silent write")
  eventually(marks, {})
end

function tests.a_failed_proof_is_an_error()
  open("a.amb", "proven fn f(a: u8, b: u8) -> u8 {\r\n    a + b\r\n}\r\n")
  eventually(marks, { "2 a + b" })
  contains(vim.diagnostic.get(0)[1].message, "510")
end

function tests.hover_shows_the_range_at_that_point()
  open("a.amb", "fn f(n: u8) -> u8 {\n    if n < 10 { return n * 2 }\n    n - 10\n}\n")
  contains(hover("return |n"), "n: u8")
  contains(hover("return |n"), "`0...9`")
  contains(hover("|n - 10"), "`10...255`")
  contains(hover("n |* 2"), "integer(0...510)")
  contains(hover("n |* 2"), "`0...18`")
  contains(hover("n |* 2"), "Proved")
end

function tests.hover_shows_declarations_and_docs()
  open_project()
  contains(hover("geometry.ar|ea(2)"), "pub fn area(width: u8, height: u8 = 1) -> u16")
  contains(hover("geometry.ar|ea(2)"), "The area of a rectangle.")
  contains(hover("{|größe}"), "let größe: u16")
  contains(hover("{p.|x}"), "x: i32")
  contains(hover("|print("), "standard output")
end

function tests.hints_show_ranges_and_the_checks_that_stay()
  open("a.amb", "fn f(a: u8, b: u8) -> u8 {\n    let sum = a + b\n    let half: u8 = sum / 2\n    sum\n}\n")
  local hints = vim.tbl_map(function(hint)
    return { hint.position.line + 1, hint.position.character, hint.label }
  end, ask("inlayHint", { range = client.whole_buffer() }))
  equal(hints, { { 2, 11, "in 0...510" }, { 4, 7, "checked: overflow" } })
end

function tests.definitions()
  open_project()
  for marked, place in pairs({
    ["{geometry.|area"] = "geometry.amb:4:8",
    ["|width=3"] = "geometry.amb:4:13",
    ["{p.|x}"] = "geometry.amb:1:20",
    ["import |geometry"] = "geometry.amb:1:1",
    ["= |größe + i"] = "main.amb:5:9",
    ["print(|größe)"] = "main.amb:7:26",
  }) do
    go(marked)
    equal(client.places({ (ask("definition")) }), { place })
  end
end

function tests.references_reach_files_that_are_not_open()
  save("main.amb", MAIN)
  save("unrelated.amb", "fn area() {}\n")
  open("geometry.amb", GEOMETRY)
  go("fn |area")
  local found = ask("references", { context = { includeDeclaration = false } })
  equal(client.places(found), { "main.amb:5:28", "main.amb:6:45" })
end

function tests.rename_changes_every_use_and_no_other()
  open_project()
  equal(rename("{|größe}", "size"), nil)
  equal(rename("{p.|x}", "left"), nil)
  equal(rename("|width=3", "w"), nil)
  contains(client.text(), 'Point(left=1, y=2)\n    let size = geometry.area(w=3)\n    print("😀é {size} {p.left} ')
  contains(client.text(), "let größe = size + i; print(größe)")
  contains(client.text("geometry.amb"), "Point { left: i32")
  contains(client.text("geometry.amb"), "(w: u8, height: u8 = 1) -> u16 { w * height }")
end

function tests.a_condition_is_shown_and_renamed_with_what_it_names()
  local source = [[
struct Span { OLD: u8, hi: u8 } where OLD <= hi
fn f(s: Span, WAS: u8) -> u8 where WAS <= s.OLD { s.OLD - WAS }
]]
  open("a.amb", source)
  contains(hover("fn |f"), "-> u8 where WAS <= s.OLD")
  equal(rename("where |OLD", "lo"), nil)
  equal(rename("where |WAS", "by"), nil)
  equal(client.text() .. "\n", (source:gsub("OLD", "lo"):gsub("WAS", "by")))
end

function tests.rename_reaches_into_broken_code()
  local source = [[
const OLD = 1
fn f(a: [u8; OLD], b: u8 = OLD) -> integer(0...OLD) {
    let c: Nope = nope(OLD, by=OLD).what(OLD)[OLD]
    nope[OLD] = f(OLD, OLD, OLD, no=OLD) + "a" * OLD
    for i in nope { print(i + OLD, OLD) }
    match nope { OLD => OLD, 2...OLD => OLD as Nope }
    return OLD +
    let d = [OLD; nope]
    type_of(OLD).nope(OLD)
    let e: Nope(OLD, [u8; OLD]) = nope(0...OLD, integer(0...OLD))
    let g: integer(OLD, OLD) = Nope(u8).max + signed(OLD, OLD).max
}
]]
  open("a.amb", source)
  equal(rename("const |OLD", "NEW"), nil)
  equal(client.text() .. "\n", (source:gsub("OLD", "NEW")))
end

function tests.rename_reaches_the_labels_of_a_wrong_call_and_spares_types()
  local source = [[
fn f(OLD: u8, b: u8) {}
fn g(result: u8) { f(OLD=1, nope=2); let r: result(u8) = result }
]]
  open("a.amb", source)
  equal(rename("fn f(|OLD", "NEW"), nil)
  equal(rename("fn g(|result", "given"), nil)
  contains(client.text(), "fn g(given: u8) { f(NEW=1, nope=2); let r: result(u8) = given }")
end

function tests.rename_refuses_to_change_the_meaning()
  open_project()
  contains(rename("{|größe}", "p"), "clash")
  contains(rename("{|größe}", "i"), "clash")
  contains(rename("{|größe}", "print"), "clash")
  contains(rename("{p.|x}", "y"), "clash")
  contains(rename("geometry.|area", "secret"), "clash")
  contains(rename("{|größe}", "while"), "cannot be a name")
  contains(rename("|print(", "say"), "only a name that the program declares")
  contains(rename("import |geometry", "shapes"), "rename the file")
  equal(client.text() .. "\n", MAIN)
end

function tests.completion_on_unfinished_code()
  save("geometry.amb", GEOMETRY)
  open(
    "a.amb",
    [[
import geometry
fn f(point: geometry.Point, count: u8) {
    let early = geometry. // a comment
    let sum = point.
    print(count.)
    print(u8.)
    geometry.area(ea)
    let late = 1
]]
  )
  equal(completions("= geometry.|"), { Point = true, area = true })
  equal(completions("point.|"), { x = true, y = true })
  equal(completions("a comm|ent"), {})
  local methods, constants, names = completions("count.|"), completions("u8.|"), completions("(ea|)")
  equal({ methods.sqrt, methods.push, constants.truncate, constants.sqrt }, { true, nil, true, nil })
  equal({ names.early, names.count, names.f, names.print, names["width="] }, { true, true, true, true, true })
  equal(names.late, nil)
  equal(completions("import geo|"), { geometry = true, std = true })
end

function tests.signature_help_follows_the_arguments()
  open("a.amb", "fn f(a: u8, b: u8) {}\nfn main() { f(1, ); f(b=2, a=1) }\n")
  for marked, active in pairs({ ["f(1|"] = 0, ["f(1, |"] = 1, ["b=|2"] = 1 }) do
    go(marked)
    local help = ask("signatureHelp")
    equal({ help.signatures[1].label, help.activeParameter }, { "fn f(a: u8, b: u8)", active })
  end
end

function tests.symbols()
  open("a.amb", GEOMETRY .. 'test "adds" {}\nfn (\n')
  local symbols = ask("documentSymbol")
  local function name(symbol)
    return symbol.name
  end
  equal(vim.tbl_map(name, symbols), { "Point", "area", "secret", "adds" })
  equal(vim.tbl_map(name, symbols[1].children), { "x", "y" })
end

function tests.formatting()
  open("a.amb", '// é\nfn main(){\nprint( "😀" )//why\n}\n')
  local edits = ask("formatting", { options = { tabSize = 4, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.fn.bufnr(), "utf-16")
  equal(client.text(), '// é\nfn main() {\n    print("😀") //why\n}')
end

function tests.quick_fixes_mend_the_program()
  open("a.amb", 'fn main() {\n    print("😀"); let mut total = 0644\n    for i in 0..3 { total += i }\n}\n')
  for left = 3, 1, -1 do
    local actions = ask("codeAction", { range = client.whole_buffer(), context = { diagnostics = {} } })
    equal(#actions, left)
    vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
  end
  contains(client.text(), "var total = 0o644\n    for i in 0..<3 {")
  eventually(marks, {})
end

function tests.odd_requests_leave_the_server_running()
  open("a.amb", "const A = 1\n")
  equal({ ask("hover", { position = { line = 99, character = 99 } }) }, {})
  contains(select(2, ask("hover", { position = "here" })), "invalid type")
  contains(select(2, ask("moniker")), "not supported")
  contains(hover("const |A"), "const A = 1")
end

function tests.highlighting()
  open("a.amb", 'enum E {} proven fn f(type: u8, private: u8) where type > 0 { print("a{type + 1}") } // c\n')
  for marked, group in pairs({
    ["|where"] = "ambitKeyword",
    ["|proven"] = "ambitKeyword",
    ["|enum"] = "ambitKeyword",
    ["|type:"] = "",
    ["|private:"] = "",
    ["|u8"] = "ambitType",
    ['"|a'] = "ambitText",
    ["+ |1"] = "ambitNumber",
    ["// |c"] = "ambitComment",
  }) do
    go(marked)
    equal(vim.fn.synIDattr(vim.fn.synID(1, vim.fn.col("."), 1), "name"), group)
  end
end

client.run(tests)
