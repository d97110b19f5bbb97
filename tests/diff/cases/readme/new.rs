use crate::tools::{Can, Rake, Spade};

impl Bed {
    /// Waters each row twice a day.
    fn water(&mut self, can: &Can) {
        if self.is_dry() {
            let share = can.litres / self.rows;
            self.pour(share, Pace::Steady);
        }
    }

    fn prune(bed: &mut Bed) {
        bed.cut_back(30);
        bed.clear_cuttings();
    }
}
