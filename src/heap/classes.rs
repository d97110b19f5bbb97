//! The sizes in which blocks are made, so that a freed one fits a later wish.

/// Of every block, as C's `malloc` has it.
pub const ALIGNMENT: usize = 16;
/// The system's small pages would slow a large file by a tenth. But it can grow a still larger
/// block without a copy, and takes it back when it is freed.
const LARGEST: usize = 8 << 20;
/// Up to here there is a class for each multiple of the alignment. Beyond, four for each doubling.
const LARGEST_EXACT: usize = 256;
pub const COUNT: usize = LARGEST_EXACT / ALIGNMENT + 4 * (LARGEST / LARGEST_EXACT).ilog2() as usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class {
    pub index: usize,
    pub size: usize,
}

impl Class {
    /// The smallest that holds so many bytes.
    #[inline]
    pub fn of(size: usize) -> Option<Class> {
        let last = size.wrapping_sub(1);
        if last < LARGEST_EXACT {
            return Some(Class { index: last / ALIGNMENT, size: (last | (ALIGNMENT - 1)) + 1 });
        }
        (last < LARGEST).then(|| {
            let (doublings, step) = ((last / LARGEST_EXACT).ilog2() as usize, last.ilog2() - 2);
            let index = LARGEST_EXACT / ALIGNMENT + 4 * doublings + (last >> step) % 4;
            Class { index, size: ((last >> step) + 1) << step }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_has_the_smallest_class_that_holds_it() {
        let mut last = Class { index: 0, size: ALIGNMENT };
        for size in 1..=LARGEST {
            let class = Class::of(size).unwrap();
            assert!(size <= class.size && class.size.is_multiple_of(ALIGNMENT));
            assert!(if size <= last.size { class == last } else { class.index == last.index + 1 }, "{size}");
            last = class;
        }
        assert_eq!(last.index + 1, COUNT);
        assert_eq!([0, LARGEST + 1].map(Class::of), [None, None]);
    }
}
