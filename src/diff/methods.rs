//! Lets a special build leave one method out, to measure what it buys (`scripts/figures/ablation.py`).

use std::sync::LazyLock;

/// Read only by a build that was compiled with `PLEACH_ABLATION` set.
static LEFT_OUT: LazyLock<String> = LazyLock::new(|| std::env::var("PLEACH_WITHOUT").unwrap_or_default());

#[derive(Clone, Copy)]
pub(crate) enum Method {
    Yang,
    Heckel,
    Myers,
    Memo,
    AStar,
    Touzet,
}

impl Method {
    /// Always true in an ordinary build.
    pub fn is_on(self) -> bool {
        let name = match self {
            Method::Yang => "yang",
            Method::Heckel => "heckel",
            Method::Myers => "myers",
            Method::Memo => "memo",
            Method::AStar => "astar",
            Method::Touzet => "touzet",
        };
        option_env!("PLEACH_ABLATION").is_none() || *LEFT_OUT != name
    }
}
