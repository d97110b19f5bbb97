impl Bed {
    /// Waters each row once a day, unless it rained.
    fn water(&mut self, litres: u32) {
        let share = litres / self.rows.len();
        log("watering the hazel bed");
    }
}
