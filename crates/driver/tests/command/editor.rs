//! `ambit lsp`, through a real client.

use crate::sandbox::{Sandbox, assert_has, finish, repository};

#[test]
fn neovim_gets_every_feature() {
    let sandbox = Sandbox::with(&[]);
    let mut neovim = sandbox.command("nvim --headless --clean -n");
    neovim.env("PLUGIN", repository("editors/neovim")).env("XDG_CACHE_HOME", sandbox.cache());
    neovim.args(["--cmd", "lua vim.opt.runtimepath:append(vim.env.PLUGIN)"]);
    neovim.args(["-c", "runtime test/server.lua", "-c", "cquit"]);
    assert_has(&finish(&mut neovim).success(), "ok quick_fixes_mend_the_program");
}

fn framed(messages: &[&str]) -> String {
    let frame = |body: &&str| {
        let message = format!(r#"{{"jsonrpc":"2.0",{body}}}"#);
        format!("Content-Length: {}\r\n\r\n{message}", message.len())
    };
    messages.iter().map(frame).collect()
}

const START: [&str; 2] = [
    r#""id":1,"method":"initialize","params":{"capabilities":{}}"#,
    r#""method":"initialized","params":{}"#,
];

#[test]
fn an_unsaved_document_is_checked_and_a_shutdown_ends_well() {
    let rest = framed(&[
        r#""method":"textDocument/didOpen","params":{"textDocument":
            {"uri":"untitled:New-1","languageId":"ambit","version":1,"text":"const A = 0644"}}"#,
        r#""id":2,"method":"shutdown""#,
        r#""method":"exit""#,
    ]);
    let output = Sandbox::with(&[]).feed("ambit lsp", framed(&START) + &rest).success();
    assert_has(&output, r#""uri":"untitled:New-1""#);
    assert_has(&output, "E0011");
}

#[test]
fn the_server_ends_when_its_editor_goes_away() {
    Sandbox::with(&[]).feed("ambit lsp", framed(&START)).fails(1, "without a shutdown request");
}
