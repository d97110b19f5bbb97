type Depth = soil::depth<u8>;

fn dig(bed: &Bed) -> u8 {
    if bed.is_wet() {
        if bed.is_frozen() {
            1
        } else {
            bed.depth() + bed.mulch() - bed.stones()
        }
    } else {
        0
    }
}

fn is_ready(bed: &Bed) -> bool {
    bed.is_dug()
        && bed.is_warm()
}
