struct Stake;

impl Hedge {
    fn tallest(&self) -> u32 {
        self.stems.iter().map(Stem::height).max().unwrap_or(0)
    }

    fn lay(&mut self) {
        self.stems.iter_mut().for_each(Stem::bend);
        self.stakes.push(Stake::new());
    }

    fn prune(hedge: &mut Hedge) {
        hedge.cut_back(45);
        hedge.clear_cuttings();
    }
}
