//! Doc comments, which C, JavaScript and TypeScript write alike.

use ambit_syntax::printable;

/// A `/** … */` comment, or nothing. No text can end it early, in C or in JavaScript.
pub(crate) fn comment(lines: &[String], indent: &str) -> String {
    let mut text = printable(lines.join("\n").trim_matches('\n'));
    // `??/` is a backslash in C, and a backslash joins a line to the next.
    for (danger, harmless) in [("*/", "* /"), ("/*", "/ *"), ("??/", "?? /")] {
        text = text.replace(danger, harmless);
    }
    match Vec::from_iter(text.lines()).as_slice() {
        [] => String::new(),
        [line] => format!("{indent}/** {} */\n", line.trim()),
        lines => {
            let starred =
                lines.iter().map(|line| format!("{indent} * {line}").trim_end().to_owned() + "\n");
            format!("{indent}/**\n{}{indent} */\n", String::from_iter(starred))
        }
    }
}
