//! Folds, incremental parses and copied nodes change no tree and no merge.

use bstr::ByteSlice;
use proptest::collection::vec;
use proptest::prelude::*;

use super::by_syntax::{BySyntax, merge_trees};
use super::inputs::Inputs;
use super::tries::{Setback, merge_by_syntax, merge_folded};
use super::{Cause, MergeOptions};
use crate::syntax::parse::parse;
use crate::text::line_merge::LineMerge;
use crate::text::words::token_ranges;
use crate::text::{Side, Sides};

const SAMPLE: &str = include_str!("emit/spacing.rs");

/// Renames one use of `index` or `side` for each number, so the text stays valid.
fn edited(places: &[usize], suffix: &str) -> String {
    let names: Vec<_> = token_ranges(SAMPLE.as_bytes())
        .filter(|word| ["index", "side"].contains(&&SAMPLE[word.clone()]))
        .collect();
    let mut ends: Vec<usize> = places.iter().map(|place| names[place % names.len()].end).collect();
    ends.sort_unstable();
    let mut text = SAMPLE.to_string();
    ends.into_iter().rev().for_each(|end| text.insert_str(end, suffix));
    text
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn shortcuts_change_no_tree_and_no_merge(ours in vec(0..1000_usize, 1..4), apart in 0..3_usize) {
        let theirs: Vec<usize> = ours.iter().map(|place| place + apart).collect();
        let (ours, theirs) = (edited(&ours, "_a"), edited(&theirs, "_b"));
        let lines = LineMerge::new(Sides { base: SAMPLE, ours: &ours, theirs: &theirs }.map(str::as_bytes));
        let options = MergeOptions::for_path("a.rs");
        let whole = Inputs::new(&lines, options.language.unwrap().syntax().unwrap(), &options);
        let afresh = parse(ours.as_bytes(), whole.language).unwrap();
        prop_assert_eq!(whole.tree(Side::Ours).unwrap().shape(), afresh.shape());

        let folded = whole.folded(3).unwrap();
        for node in folded.tree(Side::Ours).unwrap().nodes() {
            let by_descent = node.descendants().filter(|inner| inner.is_leaf() && !inner.range().is_empty());
            prop_assert!(node.leaves().eq(by_descent));
        }
        prop_assert!(folded.tree(Side::Ours).unwrap().len() < afresh.len());
        let [quick, slow] = [&folded, &whole].map(|inputs| options.markers().write(&merge_trees(inputs).unwrap().draft).0);
        prop_assert_eq!(String::from_utf8(quick), String::from_utf8(slow));
    }
}

/// Each `@` is a long name, so that its line is worth folding.
fn with_inputs<T>(path: &str, [base, ours, theirs]: [&str; 3], work: impl Fn(&Inputs) -> T) -> T {
    let texts = Sides { base, ours, theirs }.map(|text| text.replace('@', &"n".repeat(40)).into_bytes());
    let (lines, options) = (LineMerge::new(texts.slices()), MergeOptions::for_path(path));
    work(&Inputs::new(&lines, options.language.unwrap().syntax().unwrap(), &options))
}

fn missed_folds(folded: &Inputs) -> Vec<usize> {
    match merge_folded(folded) {
        Ok(_) => Vec::new(),
        Err(Setback::Missed(folds)) => folds,
        Err(other) => panic!("{other:?}"),
    }
}

fn assert_merges_as_whole(inputs: &Inputs) {
    let told = |done: BySyntax| {
        let (text, conflicts) = inputs.options.markers().write(&done.draft);
        format!("{}{conflicts:?}{:?}", String::from_utf8_lossy(&text), done.resolutions)
    };
    assert!(inputs.folded(3).is_some());
    assert_eq!(told(merge_by_syntax(inputs).unwrap()), told(merge_trees(inputs).unwrap()));
}

#[test]
fn an_element_that_takes_its_terminator_is_copied_as_it_was_parsed() {
    let base = "struct bed { int rows; int seeds; };\nint dig(int a) { return a + 1; };\nint sow(void) { return 1; }\n";
    let ours = base.replace("};\nint sow", "}\nint sow").replace("return 1; }", "return 1; };");
    with_inputs("a.c", [base, &ours, &base.replace("return 1", "return 2")], |inputs| {
        for side in Side::BRANCHES {
            let afresh = parse(inputs.lines.texts()[side], inputs.language).unwrap();
            assert_eq!(inputs.tree(side).unwrap().shape(), afresh.shape());
        }
    });
}

#[test]
fn a_comment_whose_inner_lines_are_cut_has_the_same_leaf() {
    let base = "/**\n * @\n * @\n */\nclass Bed { int rows; }\n";
    with_inputs("A.java", [base, &base.replace("int", "long"), &base.replace("rows", "beds")], |inputs| {
        let folded = inputs.folded(3).unwrap();
        assert_eq!(folded.tree(Side::Ours).unwrap().shape(), inputs.tree(Side::Ours).unwrap().shape());
    });
}

#[test]
fn lines_that_a_side_took_out_of_their_comment_are_parsed() {
    let base = "/*\n\nconst A: u8 = 1;\nconst @: u8 = 2;\nconst B: u8 = 3;\n\n*/\nfn a() {}\n";
    let ours = base.replace("/*\n", "").replace("*/\n", "");
    with_inputs("a.rs", [base, &ours, &base.replace("fn a", "fn b")], |inputs| {
        assert!(inputs.folded(3).unwrap().tree(Side::Ours).is_err());
    });
}

#[test]
fn a_small_error_in_c_is_no_reason_to_parse_all() {
    let base = "int @(void) { return 0; }\nint @b(void) { return 0; }\n\nint dig(void)\n{\n\
        \teach_bed(beds, bed) {\n\t\tsow(1);\n\t\tweed(1);\n\t}\n}\n";
    with_inputs(
        "a.c",
        [base, &base.replace("sow(1", "sow(2"), &base.replace("weed(1", "weed(2")],
        |inputs| {
            assert!(!inputs.folded(3).unwrap().tree(Side::Base).unwrap().errors.is_empty());
            assert_merges_as_whole(inputs);
        },
    );
}

#[test]
fn an_error_that_a_fold_causes_is_not_taken_for_the_files() {
    let base = "enum Crop {\n    @,\n    BEAN;\n\n    int rows;\n\n    int sow() {\n        rake();\n        dig(1);\n        weed(1);\n        rake();\n    }\n}\n";
    with_inputs(
        "A.java",
        [base, &base.replace("dig(1", "dig(2"), &base.replace("weed(1", "weed(2")],
        |inputs| {
            assert!(inputs.folded(3).unwrap().tree(Side::Base).is_err());
            assert_merges_as_whole(inputs);
        },
    );
}

#[test]
fn a_fold_that_one_side_has_in_another_function_is_missed() {
    let body = "    @(1);\n    @(2);\n    @(3);\n    @(4);\n    @(5);\n";
    let base = format!("fn tend() {{\n    dig();\n{body}    weed();\n}}\n");
    let theirs =
        format!("fn start() {{\n    dig();\n{body}    weed();\n}}\nfn tend() {{\n    start();\n}}\n");
    with_inputs("a.rs", [&base, &base.replace("weed()", "weed(2)"), &theirs], |inputs| {
        assert!(!missed_folds(&inputs.folded(3).unwrap()).is_empty());
        assert_merges_as_whole(inputs);
    });
}

#[test]
fn only_the_folds_that_were_missed_are_opened() {
    let rest = |name: &str| -> String {
        (0..30).map(|number| format!("fn {name}{number}() {{ @(); }}\n")).collect()
    };
    let body = "    @(1);\n    @(2);\n    @(3);\n    @(4);\n    @(5);\n";
    let base = format!("{}fn tend() {{\n    dig();\n{body}    weed();\n}}\n{}", rest("a"), rest("b"));
    let theirs = base
        .replace("fn tend", "fn start")
        .replace("weed();\n}\n", "weed();\n}\nfn tend() {\n    start();\n}\n");
    with_inputs("a.rs", [&base, &base.replace("weed()", "weed(2)"), &theirs], |inputs| {
        let folded = inputs.folded(3).unwrap();
        let opened = folded.opening(&missed_folds(&folded)).unwrap();
        let is_hidden = |inputs: &Inputs, text: &str| {
            inputs.tree(Side::Base).unwrap().folds().any(|fold| fold.text().contains_str(text))
        };
        assert!(is_hidden(&folded, "(3)") && !is_hidden(&opened, "(3)"));
        assert!(is_hidden(&opened, "fn a9") && is_hidden(&opened, "fn b9"));
        assert!(missed_folds(&opened).is_empty());
        assert_merges_as_whole(inputs);
    });
}

#[test]
fn a_binding_in_a_fold_hides_no_removed_name() {
    let base = "fn dig() {\n    let rows = 1;\n    a();\n    b();\n}\nfn sow() {\n    let rows = @;\n    c();\n    d();\n}\n";
    let theirs = base.replace("    let rows = 1;\n", "").replace("d()", "d(rows)");
    let texts = Sides { base, ours: &base.replace("b()", "b(rows)"), theirs: &theirs };
    let texts = texts.map(|text| text.replace('@', &"n".repeat(40)).into_bytes());
    let merge = crate::merge(texts.slices(), &MergeOptions::for_path("a.rs"));
    let causes: Vec<_> = merge.conflicts().iter().map(|conflict| &conflict.cause).collect();
    assert_eq!(causes, [&Cause::RemovedName { name: "rows".into(), removed_in: Side::Theirs }]);
}

#[test]
fn a_dropped_import_opens_only_the_folds_that_have_its_name() {
    for (hidden, missed) in [("fn @() {}", 0), ("fn @() { struct Rake; }", 1)] {
        let base = format!("use shed::Rake;\n\nfn a() {{}}\n{hidden}\nfn b() {{}}\nfn c() {{}}\n");
        let ours = base
            .replace("Rake;\n", "Rake;\nuse shed::Hoe;\n")
            .replace("fn c() {}", "fn c(r: Rake, h: Hoe) {}");
        with_inputs("a.rs", [&base, &ours, &base.replace("use shed::Rake;\n", "")], |inputs| {
            let mut folds = missed_folds(&inputs.folded(0).unwrap());
            folds.dedup();
            assert_eq!(folds.len(), missed);
            assert!(!merge_by_syntax(inputs).unwrap().draft.is_clean());
        });
    }
}

#[test]
fn folded_variants_are_missed_only_if_one_may_have_a_value() {
    for (variant, is_missed) in [("A@", false), ("A@ = 4", true)] {
        let base = format!("enum Crop {{\n    {variant},\n    B,\n    C,\n    D,\n    E,\n    F,\n}}\n");
        let [ours, theirs] = ["F,\n    Pea,", "F,\n    Bean,"].map(|last| base.replace("F,", last));
        with_inputs("a.rs", [&base, &ours, &theirs], |inputs| {
            assert_eq!(!missed_folds(&inputs.folded(3).unwrap()).is_empty(), is_missed);
            assert_merges_as_whole(inputs);
        });
    }
}
