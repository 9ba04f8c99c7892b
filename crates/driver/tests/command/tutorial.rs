//! The tutorial's steps that take more than one file or command.

use crate::sandbox::{Sandbox, assert_has, repository};

/// The contents of the blocks with this tag.
fn blocks(tag: &str) -> Vec<String> {
    let page = std::fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let opener = format!("```{tag}\n");
    page.split(&opener).skip(1).map(|rest| rest.split_once("```").unwrap().0.into()).collect()
}

#[test]
fn the_first_parser_has_the_two_bugs_that_the_compiler_finds() {
    let parser =
        blocks("ambit").into_iter().find(|block| block.contains("fn parse_duration")).unwrap();
    let sandbox = Sandbox::with(&[("duration.amb", &parser)]);
    assert_has(&sandbox.run("ambit test duration.amb").success(), "1 passed, 0 failed");
    sandbox.run("ambit run duration.amb 99999999999s").fails(70, "overflow");
    sandbox.run("ambit run duration.amb 90").fails(70, "index out of bounds");

    sandbox.write("duration.amb", parser.replace("fn parse_duration", "proven fn parse_duration"));
    let report = sandbox.run("ambit check duration.amb").with_status(1).stderr;
    let places = |report: &str| {
        Vec::from_iter(report.lines().filter(|line| line.contains(".amb:")).map(String::from))
    };
    assert_eq!(places(&report), places(&blocks("text")[0]));
    assert_eq!(places(&report).len(), 2);
}

/// From the mended listing on, with nothing but what the page tells the reader to save.
#[test]
fn the_mended_parser_and_its_hosts_print_what_is_shown() {
    let [c, javascript] = ["c", "js"].map(|tag| blocks(tag).pop().unwrap());
    let mut listings = blocks("ambit").into_iter().zip(blocks("output"));
    let (parser, output) = listings.find(|(source, _)| source.contains("export proven")).unwrap();
    let sandbox =
        Sandbox::with(&[("duration.amb", &parser), ("host.c", &c), ("host.mjs", &javascript)]);
    sandbox.run("ambit run duration.amb").prints(&output);
    assert_has(&sandbox.run("ambit test duration.amb").success(), "1 passed, 0 failed");
    let sessions = blocks("console").concat();
    let steps: Vec<&str> = sessions.split("$ ").skip(1).collect();
    assert_eq!(steps.len(), 8);
    for step in steps {
        let (command, output) = step.split_once('\n').unwrap();
        sandbox.run(command).prints(output);
    }
}
