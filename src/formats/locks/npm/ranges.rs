//! npm's version ranges, put into the terms of the `semver` crate, which knows Cargo's.

use semver::{Version, VersionReq};

/// Whether a range allows a version. `None` for a tag, a URL, an alias and the like.
pub(super) fn allows(range: &str, version: &str) -> Option<bool> {
    let version = Version::parse(version).ok()?;
    let mut alternatives = range.split("||");
    alternatives
        .try_fold(false, |allowed, alternative| Some(requirement(alternative)?.matches(&version) || allowed))
}

fn requirement(alternative: &str) -> Option<VersionReq> {
    if let Some((lowest, highest)) = alternative.split_once(" - ") {
        return VersionReq::parse(&format!(">={lowest}, <={highest}")).ok();
    }
    let (mut comparators, mut operator) = (Vec::new(), "");
    for word in alternative.split_whitespace() {
        let number = word.trim_start_matches(['<', '>', '=', '^', '~']);
        if number.len() < word.len() {
            operator = &word[..word.len() - number.len()];
        }
        if !number.is_empty() {
            // Without an operator Cargo would read `^`.
            let spelt = format!(
                "{}{}",
                if operator.is_empty() { "=" } else { operator },
                number.trim_start_matches('v')
            );
            comparators.extend((!matches!(number, "*" | "x" | "X")).then_some(spelt));
            operator = "";
        }
    }
    Some(VersionReq { comparators: comparators.iter().map(|one| one.parse().ok()).collect::<Option<_>>()? })
}

#[cfg(test)]
mod tests {
    use super::allows;

    #[test]
    fn ranges_mean_what_they_do_to_npm() {
        for range in
            ["1.4.2", "^1.2", "~1.4.0", "1.x", "1", "*", "", ">= 1.0 < 2", "^0.3 || ^1", "1.0.0 - 1.4"]
        {
            assert_eq!(allows(range, "1.4.2"), Some(true), "{range}");
        }
        for range in ["1.4.1", "^2", "~1.3", "1.3.x", ">=1 <1.4", "^0.3 || ^2", "1.0.0 - 1.3"] {
            assert_eq!(allows(range, "1.4.2"), Some(false), "{range}");
        }
        for range in ["latest", "npm:hazel@1", "file:../hazel", "workspace:*"] {
            assert_eq!(allows(range, "1.4.2"), None, "{range}");
        }
    }
}
