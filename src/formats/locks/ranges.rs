//! Whether a requirement allows a version. `None` means that only the tool can tell.

use std::cmp::Ordering;

/// For npm. A tag, a URL and a path are no ranges.
pub(super) fn npm_allows(range: &str, version: &str) -> Option<bool> {
    let range = if range.starts_with("npm:") { range.rsplit_once('@')?.1 } else { range }.trim();
    // npm takes any version for these without asking, so also a prerelease.
    if ["", "*"].contains(&range) {
        return Some(true);
    }
    (!range.contains([':', '/'])).then_some(())?;
    Some(nodejs_semver::Range::parse(range).ok()?.satisfies(&nodejs_semver::Version::parse(version).ok()?))
}

/// For Composer, RubyGems and Python, which agree on versions that are only numbers and dots. A locked
/// prerelease or branch is left to them.
pub(super) fn dotted_allows(range: &str, version: &str) -> Option<bool> {
    if ["", "*", ">= 0"].contains(&range.trim()) {
        return Some(true);
    }
    let version = numbers(version)?;
    let alternatives = range.split('|').filter(|alternative| !alternative.trim().is_empty());
    decided_by(true, alternatives.map(|alternative| meets_all(alternative.trim(), &version)))
}

/// `decisive` if any answer is, and else the opposite, unless one is unknown.
fn decided_by(decisive: bool, answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let answers: Vec<_> = answers.collect();
    if answers.contains(&Some(decisive)) {
        Some(decisive)
    } else {
        (!answers.contains(&None)).then_some(!decisive)
    }
}

fn meets_all(clauses: &str, version: &[u64]) -> Option<bool> {
    if let Some((lowest, highest)) = clauses.split_once(" - ") {
        let is_below =
            compare(&version[..version.len().min(numbers(highest)?.len())], &numbers(highest)?).is_le();
        return Some(compare(version, &numbers(lowest)?).is_ge() && is_below);
    }
    let (mut answers, mut operator) = (Vec::new(), "");
    for word in clauses.split([',', ' ']).filter(|word| !word.is_empty()) {
        let bound = word.trim_start_matches(['<', '>', '=', '!', '^', '~']);
        if bound.len() < word.len() {
            operator = &word[..word.len() - bound.len()];
        }
        if !bound.is_empty() {
            answers.push(meets(std::mem::take(&mut operator), bound, version));
        }
    }
    decided_by(false, answers.into_iter())
}

fn meets(operator: &str, bound: &str, version: &[u64]) -> Option<bool> {
    // Composer's stability, as in `^1.2@beta`, only widens a range to prereleases.
    let bound = bound.split('@').next()?;
    let starts_alike = |start: &[u64]| compare(&version[..version.len().min(start.len())], start).is_eq();
    if let Some(start) = bound.strip_suffix(['*', 'x']) {
        let is_match = start.is_empty() || starts_alike(&numbers(start.strip_suffix('.')?)?);
        return matches!(operator, "" | "=" | "==" | "!=").then_some(is_match != (operator == "!="));
    }
    // A prerelease lies just below its release, and no plain version lies between them.
    if let Some(release) = release_of(bound).filter(|_| operator.starts_with(['<', '>'])) {
        return Some(compare(version, &release).is_lt() == operator.starts_with('<'));
    }
    let bound = numbers(bound)?;
    let order = compare(version, &bound);
    Some(match operator {
        "" | "=" | "==" => order.is_eq(),
        "!=" | "<>" => order.is_ne(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        "~" | "~>" | "~=" => order.is_ge() && starts_alike(&bound[..(bound.len() - 1).max(1)]),
        "^" => {
            order.is_ge()
                && starts_alike(&bound[..=bound.iter().position(|&part| part > 0).unwrap_or(bound.len() - 1)])
        }
        _ => return None,
    })
}

/// The `2.0` of `2.0rc1` or `2.0.a`.
fn release_of(prerelease: &str) -> Option<Vec<u64>> {
    let (release, suffix) =
        prerelease.split_at(prerelease.find(|char: char| char.is_alphabetic() && char != 'v')?);
    let is_prerelease =
        ["a", "b", "rc", "dev", "pre"].iter().any(|sign| suffix.to_lowercase().starts_with(sign));
    numbers(release.trim_end_matches(['.', '-'])).filter(|_| is_prerelease)
}

fn numbers(version: &str) -> Option<Vec<u64>> {
    version.trim().trim_start_matches('v').split('.').map(|part| part.parse().ok()).collect()
}

/// A missing number is zero.
fn compare(one: &[u64], other: &[u64]) -> Ordering {
    let padded = |numbers: &[u64], at: usize| numbers.get(at).copied().unwrap_or(0);
    let places = 0..one.len().max(other.len());
    places.clone().map(|at| padded(one, at)).cmp(places.map(|at| padded(other, at)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_each(
        allows: fn(&str, &str) -> Option<bool>,
        version: &str,
        ranges: &str,
        expected: Option<bool>,
    ) {
        for range in ranges.split(';') {
            assert_eq!(allows(range, version), expected, "{range}");
        }
    }

    #[test]
    fn ranges_mean_what_they_do_to_npm() {
        let allowed = "1.4.2;^1.2;~1.4.0;1.x;1;*;;>= 1.0 < 2;^0.3 || ^1;1.0.0 - 1.4;npm:hazel@1";
        assert_each(npm_allows, "1.4.2", allowed, Some(true));
        assert_each(npm_allows, "1.4.2", "1.4.1;^2;~1.3;1.3.x;>=1 <1.4;^0.3 || ^2;1.0.0 - 1.3", Some(false));
        assert_each(npm_allows, "1.4.2", "latest;file:../hazel;workspace:*;wood/hazel#1", None);
        assert_each(npm_allows, "1.1.0-beta.0", "*;^1.1.0-alpha", Some(true));
        assert_each(npm_allows, "1.1.0-beta.0", "^1.0.0", Some(false));
    }

    #[test]
    fn ranges_of_composer_ruby_and_python() {
        let allowed = "1.4.2;^1.2;~1.2;~> 1.4.0;~=1.3;1.4.*;==1.*;>= 1, < 2;>=1 <2;^0.3|^1;1 - 1.4;!=1.3.*;^1@beta;dev-main || ^1";
        assert_each(dotted_allows, "v1.4.2", allowed, Some(true));
        assert_each(
            dotted_allows,
            "1.4.2",
            "1.4;^2;~1.3.0;~> 1.5;1.3.*;>=1,<1.4;!= 1.4.2;1 - 1.3;>=1a1,<1",
            Some(false),
        );
        assert_each(dotted_allows, "0.4.2", "^0.3;^0.0", Some(false));
        assert_each(dotted_allows, "1.4.2", "dev-main;>=1.0.post1;self.version", None);
        assert_each(dotted_allows, "1.4.2", ">=1.4.2rc1;< 2.a", Some(true));
        assert_each(dotted_allows, "2.0.0-RC1", "^2", None);
    }
}
