//! Finds the name that a misspelt one was meant to be.
//!
//! The distance between two names counts insertions, deletions, replacements and swaps of neighbours,
//! and ignores case. Two cheap lower bounds on it dismiss most candidates first.

/// So that many unknown names in a huge file do not take quadratic time.
const MAX_CANDIDATES: usize = 5000;

/// The candidate nearest to `name`, if it is near enough to be a slip. The first wins a tie.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();
    // Every short name is one step from every other, so there only the case may differ.
    let allowed = (length / 3).min(3);
    let own_letters = letters(name);
    let near = |candidate: &'a str| {
        let lacking = |a: u32, b: u32| (a & !b).count_ones() as usize;
        let differing = |other| lacking(own_letters, other).max(lacking(other, own_letters));
        if candidate == name
            || candidate.len().abs_diff(name.len()) > 4 * allowed
            || differing(letters(candidate)) > allowed
        {
            return None;
        }
        let distance = strsim::osa_distance(&wanted, &candidate.to_lowercase());
        (distance <= allowed).then_some((distance, candidate))
    };
    if length > 100 {
        return None;
    }
    let nearest = candidates
        .into_iter()
        .take(MAX_CANDIDATES)
        .filter_map(near)
        .min_by_key(|&(distance, _)| distance);
    nearest.map(|(_, candidate)| candidate)
}

/// A bit for each ASCII character that occurs, the same for both cases of a letter. Each bit that
/// only one name has costs an edit.
fn letters(name: &str) -> u32 {
    name.bytes().fold(0, |set, byte| set | u32::from(byte.is_ascii()) << (byte % 32))
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_slips_and_nothing_else() {
        let names = ["total", "count", "x", "LIMIT"];
        assert_eq!(closest("totl", names), Some("total"));
        assert_eq!(closest("cuont", names), Some("count"));
        assert_eq!(closest("limit", names), Some("LIMIT"));
        assert_eq!(closest("y", names), None);
        assert_eq!(closest("amount", names), Some("count"));
        assert_eq!(closest("height", names), None);
    }
}
