//! The words of a node, as hashes. The nodes inside it share them.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use xxhash_rust::xxh3::xxh3_64;

use crate::syntax::Node;
use crate::text::words::{is_word_byte, word_ranges};

pub(super) struct Words {
    outermost: Rc<Reading>,
    own: Range<usize>,
    sorted: OnceCell<Vec<u64>>,
}

struct Reading {
    hashes: Vec<u64>,
    /// Where each word starts in the file.
    starts: Vec<u32>,
}

impl Words {
    pub fn read(node: Node) -> Self {
        let text = node.text();
        let (mut hashes, mut starts) =
            (Vec::with_capacity(text.len() / 8), Vec::with_capacity(text.len() / 8));
        for word in word_ranges(text) {
            starts.push((node.start() + word.start) as u32);
            hashes.push(xxh3_64(&text[word]));
        }
        Words {
            own: 0..hashes.len(),
            outermost: Rc::new(Reading { hashes, starts }),
            sorted: OnceCell::new(),
        }
    }

    /// Those of a node inside this one, unless one of its ends cuts a word in two.
    pub fn of_inner(&self, inner: Node) -> Option<Self> {
        let is_word = |byte: Option<&u8>| byte.is_some_and(|&byte| is_word_byte(byte));
        let words_before = |at: usize| {
            let (before, after) = inner.tree.text.split_at(at);
            let cuts_a_word = is_word(before.last()) && is_word(after.first());
            (!cuts_a_word).then(|| self.outermost.starts.partition_point(|&start| (start as usize) < at))
        };
        let own = words_before(inner.start())?..words_before(inner.end())?;
        Some(Words { outermost: Rc::clone(&self.outermost), own, sorted: OnceCell::new() })
    }

    pub fn in_order(&self) -> &[u64] {
        &self.outermost.hashes[self.own.clone()]
    }

    pub fn sorted(&self) -> &[u64] {
        self.sorted.get_or_init(|| {
            let mut hashes = self.in_order().to_vec();
            hashes.sort_unstable();
            hashes
        })
    }
}

#[cfg(all(test, feature = "cpp"))]
mod tests {
    use super::*;
    use crate::syntax::Language;
    use crate::syntax::parse::parse;

    #[test]
    fn an_inner_node_has_the_words_of_its_own_text() {
        let tree = parse(b"int rows = sow(12_km, bed) + 1;\n", Language::for_path("a.cc").unwrap()).unwrap();
        let all = Words::read(tree.root());
        let (shared, cut): (Vec<_>, Vec<_>) = tree.nodes().partition(|&node| all.of_inner(node).is_some());
        assert!(
            shared.iter().all(|&node| all.of_inner(node).unwrap().in_order() == Words::read(node).in_order())
        );
        assert_eq!(cut.iter().map(|node| node.text()).collect::<Vec<_>>(), [&b"12"[..], b"_km"]);
    }
}
