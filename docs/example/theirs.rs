use garden::{Gate, Hedge};

struct Bed {
    rows: u32,
    gate: Gate,
}

fn tend(bed: &Bed) {
    if is_dry(bed) {
        water(bed, 2);
    }
}
