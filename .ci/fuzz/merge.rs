//! An input is one case as in `tests/cases`, so that those are the corpus to start from.

#![no_main]

use bstr::ByteSlice;
use pleach::{Fallback, Favor, MergeOptions, Method, Sides};

libfuzzer_sys::fuzz_target!(|case: &[u8]| {
    let mut sections = case.split_str("\n--- ");
    let head = sections.next().unwrap_or_default().to_str_lossy();
    let mut texts =
        sections.map(|section| [section.split_once_str("\n").unwrap_or_default().1, b"\n"].concat());
    let (Some(base), Some(ours), Some(theirs)) = (texts.next(), texts.next(), texts.next()) else { return };
    let mut options = MergeOptions::for_path(head.split(' ').nth(3).unwrap_or("a.rs"));
    options.favor = head.contains("union").then_some(Favor::Union);

    let merge = pleach::merge(Sides { base: &base, ours: &ours, theirs: &theirs }, &options);
    assert!(!matches!(merge.method, Method::Fallback(Fallback::Panic(_))));
    let is_ascii = [&base, &ours, &theirs].iter().all(|text| text.is_ascii() && !text.contains(&0));
    if !is_ascii {
        return;
    }
    assert!(merge.text.find_iter("<<<<<<< ours").count() >= merge.conflicts().len());
    let added = words(&ours).chain(words(&theirs)).filter(|word| !base.contains_str(word));
    for word in added {
        assert!(merge.text.contains_str(word), "lost {:?} from\n{}", word.as_bstr(), merge.text.as_bstr());
    }
});

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| word.len() > 3)
}
