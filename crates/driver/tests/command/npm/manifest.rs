//! What a build writes beside the module, and what it leaves alone.

use serde_json::{Value, json};

use super::INSTALL;
use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const SMALL: &str = "export proven fn half(n: u8) -> u8 { n / 2 }\n";
const BUILD: &str = "ambit build --lib --target wasm32 -o out";

fn manifest(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.text("out/package.json")).unwrap()
}

#[test]
fn the_package_has_the_name_and_the_version_of_ambit_toml() {
    let sandbox = Sandbox::with(&[("src/lib.amb", SMALL)]);
    for (written, version) in [("1.2.3", "1.2.3"), ("2.1-beta", "2.1.0-beta")] {
        sandbox.write("ambit.toml", format!("name = \"Small_sums\"\nversion = \"{written}\"\n"));
        sandbox.run(BUILD).prints("");
        let manifest = manifest(&sandbox);
        assert_eq!(json!([manifest["name"], manifest["version"]]), json!(["small_sums", version]));
    }
}

#[test]
fn a_file_of_any_name_gives_a_package_that_installs() {
    let sandbox = Sandbox::with(&[("_My #1.amb", SMALL), ("package.json", "{}")]);
    sandbox.run_with(BUILD, &["_My #1.amb"]).prints("");
    sandbox.run(&format!("{INSTALL} --install-links ./out")).success();
    sandbox.write("host.mjs", "import load from 'my--1'; console.log((await load()).half(8));");
    sandbox.run("node host.mjs").prints("4\n");
    sandbox.run("node --conditions=development host.mjs").prints("4\n");
}

#[test]
fn a_users_own_or_edited_manifest_is_left_alone() {
    let sandbox = Sandbox::with(&[("a.amb", SMALL)]);
    sandbox.run(&format!("{BUILD} a.amb")).prints("");
    let (edited, old) =
        (sandbox.text("out/package.json").replace("0.0.0", "1.0.0"), sandbox.text("out/a.dev.mjs"));
    sandbox.write("a.amb", SMALL.replace("/ 2", "/ 3"));
    for own in [&edited, "{ \"name\": \"mine\" }", "[]", "not JSON"] {
        sandbox.write("out/package.json", own);
        sandbox.run(&format!("{BUILD} a.amb")).prints("");
        assert_eq!(sandbox.text("out/package.json"), own);
    }
    assert_ne!(sandbox.text("out/a.dev.mjs"), old);
}

#[test]
fn scripts_in_the_output_folder_stay_es_modules() {
    let host = "import load from './a.mjs'; console.log((await load()).half(8));";
    let sandbox = Sandbox::with(&[
        ("a.amb", SMALL),
        ("package.json", r#"{ "type": "module" }"#),
        ("out/host.js", host),
    ]);
    sandbox.run(&format!("{BUILD} a.amb")).prints("");
    assert_eq!(manifest(&sandbox)["type"], "module");
    sandbox.run("node out/host.js").prints("4\n");
}

#[test]
fn a_package_holds_only_the_code_and_the_licences_that_it_needs() {
    let sandbox = Sandbox::with(&[("a.amb", SMALL)]);
    sandbox.run(&format!("{BUILD} a.amb")).prints("");
    let files = ["a.d.mts", "a.d.ts", "a.dev.mjs", "a.mjs", "a.wasm", "package.json"];
    assert_eq!(sandbox.list("out"), files);
    for unused in ["TextEncoder", "FinalizationRegistry", "wasi", "Limbs", "requireApart"] {
        assert_lacks(&sandbox.text("out/a.mjs"), unused);
    }

    sandbox.write("a.amb", "export fn square(n: Int) -> Int { n * n }");
    sandbox.run(&format!("{BUILD} a.amb")).prints("");
    assert_has(&sandbox.text("out/GMP-COPYING.LESSERv3"), "GNU LESSER GENERAL PUBLIC LICENSE");
    assert_has(&manifest(&sandbox)["files"].to_string(), "GMP-COPYING.LESSERv3");
}
