use garden::Hedge;

struct Bed {
    rows: u32,
}

fn tend(bed: &Bed) {
    water(bed, 2);
}
