type Depth = soil::depth::Helper<u8>;

fn dig(bed: &Bed) -> u8 {
    if bed.is_wet() {
        bed.depth() + bed.mulch() - bed.stones()
    } else {
        0
    }
}

fn is_ready(bed: &Bed) -> bool {
    bed.is_dug()
        && bed.is_raked()
        && bed.is_warm()
}
