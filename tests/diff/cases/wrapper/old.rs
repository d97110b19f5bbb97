fn tend(bed: &mut Bed) {
    bed.weed();
    bed.water(2);
    bed.mulch(Straw, 5);
}
