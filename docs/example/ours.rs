use garden::{Hedge, Pond};

struct Bed {
    rows: u32,
    pond: Pond,
}

fn tend(bed: &Bed) {
    water(bed, 3);
}
