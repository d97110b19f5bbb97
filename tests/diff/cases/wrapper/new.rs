fn tend(bed: &mut Bed) {
    if bed.is_sown() {
        bed.weed();
        bed.water(2);
        bed.mulch(
            Straw,
            5,
        );
    }
}
