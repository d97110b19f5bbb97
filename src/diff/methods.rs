//! Lets a build leave one method out, to measure what it buys (`scripts/figures/ablation.py`).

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
    /// True unless `PLEACH_WITHOUT` named it when this build was compiled.
    pub fn is_on(self) -> bool {
        let name = match self {
            Method::Yang => "yang",
            Method::Heckel => "heckel",
            Method::Myers => "myers",
            Method::Memo => "memo",
            Method::AStar => "astar",
            Method::Touzet => "touzet",
        };
        option_env!("PLEACH_WITHOUT") != Some(name)
    }
}
