use crate::tools::{Spade, Can, Rake};

fn prune(bed: &mut Bed) {
    bed.cut_back(30);
    bed.clear_cuttings();
}

impl Bed {
    /// Waters each row once a day.
    fn water(&mut self, can: &Can) {
        let share = can.litres / self.rows;
        self.pour(share, Pace::Slow);
    }
}
