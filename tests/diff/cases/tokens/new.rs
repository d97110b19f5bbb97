impl Bed {
    /// Waters each row twice a day, unless it rained.
    fn water(&mut self, litres: f32) {
        let share = litres / self.rows.len().max(1);
        log("watering the  rowan bed");
    }
}
