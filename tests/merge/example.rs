//! The example that the README runs.

use pleach::{MergeOptions, Outcome, Sides};

#[test]
fn it_merges_as_the_readme_shows() {
    let versions = Sides::<&[u8]> {
        base: include_bytes!("../../docs/example/base.rs"),
        ours: include_bytes!("../../docs/example/ours.rs"),
        theirs: include_bytes!("../../docs/example/theirs.rs"),
    };
    let merge = pleach::merge(versions, &MergeOptions::for_path("ours.rs"));
    assert_eq!(merge.outcome, Outcome::Clean);
    let text = String::from_utf8(merge.text).unwrap();
    assert!(include_str!("../../README.md").contains(text.lines().next().unwrap()));
    assert!(text.contains("    if is_dry(bed) {\n        water(bed, 3);\n    }\n"));
}
