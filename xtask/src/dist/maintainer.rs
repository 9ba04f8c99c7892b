//! Who answers for the Debian package, as Debian Policy 5.6.2 wants it written.

use anyhow::{Result, ensure};

const PROJECT_NAME: &str = "The Ambit project";
/// The project has no mailbox, so this lies in a domain that RFC 2606 reserves.
const PROJECT_ADDRESS: &str = "packages@ambit.example";

/// `Name <address>`, from the variables that Debian's own tools read.
pub fn from_environment() -> Result<String> {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
    maintainer(variable("DEBFULLNAME").as_deref(), variable("DEBEMAIL").as_deref())
}

/// `email` may hold a name too, which counts if `full_name` is missing.
fn maintainer(full_name: Option<&str>, email: Option<&str>) -> Result<String> {
    let email = email.unwrap_or(PROJECT_ADDRESS).trim();
    let (name_in_email, address) =
        email.strip_suffix('>').and_then(|email| email.split_once('<')).unwrap_or(("", email));
    let name = full_name.unwrap_or(name_in_email).trim();
    let name = if name.is_empty() { PROJECT_NAME } else { name };

    let is_plain = |text: &str| !text.contains(|c: char| c.is_control() || "<>".contains(c));
    ensure!(is_plain(name), "DEBFULLNAME must be a name on one line, but is {name:?}");
    let has_parts =
        address.split_once('@').is_some_and(|(user, host)| !user.is_empty() && !host.is_empty());
    ensure!(
        has_parts && is_plain(address) && !address.contains(' '),
        "DEBEMAIL must be an email address, but is {email:?}"
    );
    Ok(format!("{name} <{address}>"))
}

#[cfg(test)]
mod tests {
    use super::maintainer;

    #[test]
    fn the_variables_replace_the_projects_name_and_address() {
        for (name, email, expected) in [
            (None, None, "The Ambit project <packages@ambit.example>"),
            (Some("Team"), Some("team@example.org"), "Team <team@example.org>"),
            (None, Some("Team <team@example.org>"), "Team <team@example.org>"),
            (Some("Other"), Some("Team <team@example.org>"), "Other <team@example.org>"),
        ] {
            assert_eq!(maintainer(name, email).unwrap(), expected);
        }
    }

    #[test]
    fn what_would_break_the_control_file_is_refused() {
        assert!(maintainer(Some("Team\nDepends: x"), None).is_err());
        assert!(maintainer(None, Some("team")).is_err());
    }
}
