fn sow(bed: Bed, seeds: u32) { bed.rows().fill(seeds); }
