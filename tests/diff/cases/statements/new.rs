fn plant(bed: &mut Bed) {
    let seeds = Packet::open("hazel").expect("the packet is in the shed");
    bed.sow(seeds, Depth::centimetres(3), Spacing::centimetres(40));
    for row in bed.rows_mut() {
        row.water(Litres::per_metre(2), Can::with_rose());
    }
}
