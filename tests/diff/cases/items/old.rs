fn prune(hedge: &mut Hedge) {
    hedge.cut_back(30);
    hedge.clear_cuttings();
}

fn rake() {}

impl Hedge {
    fn height(&self) -> u32 {
        self.stems.iter().map(Stem::height).max().unwrap_or(0)
    }

    fn lay(&mut self) {
        self.stems.iter_mut().for_each(Stem::bend);
        self.stakes.push(Stake::new());
    }
}
