//! Any bytes are read without a panic, and the conflicts and the text around them are all of them.

#![no_main]

#[allow(dead_code, unused_imports, reason = "only the marker reader is used")]
#[path = "../../src/text/mod.rs"]
mod text;

use text::marker_reader::{Marked, leftover_markers};
use text::{Side, Sides};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [size, cut, text @ ..] = data else { return };
    let (size, input) = (usize::from(size % 12), &text[..text.len().min(usize::from(*cut))]);
    leftover_markers(text, size, Sides { base: b"", ours: input, theirs: b"" });
    let Ok(marked) = Marked::read(text, (size > 0).then_some(size), &[input]) else { return };
    let conflicts = marked.blocks.iter().map(|block| &text[block.bytes.clone()]).chain([&b""[..]]);
    let pieces: Vec<&[u8]> = marked.settled().zip(conflicts).flat_map(<[&[u8]; 2]>::from).collect();
    assert_eq!(pieces.concat(), text);
    for side in Side::ALL {
        assert_eq!(marked.taking(side) == text, marked.blocks.is_empty());
    }
});
