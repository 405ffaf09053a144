//! The flat memory that segments live in.

use std::collections::{BTreeMap, BTreeSet};

/// The words of one segment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    pub(crate) start: u32,
    pub(crate) length: u32,
    capacity: u32,
}

/// Hands out blocks by best fit, and joins neighbouring holes.
#[derive(Default)]
pub(crate) struct Heap {
    pub(crate) words: Vec<u64>,
    holes_by_start: BTreeMap<u32, u32>,
    holes_by_size: BTreeSet<(u32, u32)>,
}

impl Heap {
    /// Adds words to a block, which moves if it has no room to grow.
    /// It does nothing, and gives `None`, if the memory would have to grow by more than `room` words.
    pub(crate) fn append(&mut self, block: &mut Block, words: &[u64], room: usize) -> Option<()> {
        let needed = block.length as usize + words.len();
        if needed > block.capacity as usize {
            let is_last = block.capacity > 0 && (block.start + block.capacity) as usize == self.words.len();
            if is_last {
                self.grow(needed - block.capacity as usize, room)?;
                block.capacity = needed as u32;
            } else {
                let capacity = if block.length == 0 { needed } else { needed + needed / 2 };
                let start = self.allocate(capacity, room)?;
                self.words.copy_within(block.start as usize..(block.start + block.length) as usize, start as usize);
                self.release(block.start, block.capacity);
                (block.start, block.capacity) = (start, capacity as u32);
            }
        }
        self.words[(block.start + block.length) as usize..][..words.len()].copy_from_slice(words);
        block.length = needed as u32;
        Some(())
    }

    pub(crate) fn free(&mut self, block: &mut Block) {
        self.release(block.start, block.capacity);
        *block = Block::default();
    }

    fn grow(&mut self, words: usize, room: usize) -> Option<()> {
        (words <= room).then(|| {
            segstation_protocol::limits::reserve(&mut self.words, words);
            self.words.resize(self.words.len() + words, 0);
        })
    }

    fn allocate(&mut self, size: usize, room: usize) -> Option<u32> {
        let Some(&(hole, start)) = self.holes_by_size.range((u32::try_from(size).ok()?, 0)..).next() else {
            let start = self.words.len();
            return self.grow(size, room).map(|()| start as u32);
        };
        self.remove_hole(start, hole);
        self.release(start + size as u32, hole - size as u32);
        Some(start)
    }

    fn release(&mut self, mut start: u32, mut size: u32) {
        if size == 0 {
            return;
        }
        if let Some(&after) = self.holes_by_start.get(&(start + size)) {
            self.remove_hole(start + size, after);
            size += after;
        }
        if let Some((&before, &room)) =
            self.holes_by_start.range(..start).next_back().filter(|(at, room)| *at + *room == start)
        {
            self.remove_hole(before, room);
            (start, size) = (before, size + room);
        }
        if (start + size) as usize == self.words.len() {
            self.words.truncate(start as usize);
        } else {
            self.holes_by_start.insert(start, size);
            self.holes_by_size.insert((size, start));
        }
    }

    fn remove_hole(&mut self, start: u32, size: u32) {
        self.holes_by_start.remove(&start);
        self.holes_by_size.remove(&(size, start));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn freed_space_is_reused_and_contents_survive_moves() {
        let (mut heap, mut blocks) = (Heap::default(), [Block::default(); 5]);
        for round in 0..5000_u64 {
            let block = &mut blocks[(round * 7 % 5) as usize];
            if round % 3 == 0 {
                heap.free(block);
            }
            let first = u64::from(block.length);
            heap.append(block, &(first..first + 1 + round % 11).collect::<Vec<_>>(), 500).unwrap();
            for block in blocks {
                assert!(
                    heap.words[block.start as usize..][..block.length as usize]
                        .iter()
                        .copied()
                        .eq(0..block.length.into())
                );
            }
        }
        assert!(heap.words.len() < 500, "{} words", heap.words.len());
        blocks.iter_mut().for_each(|block| heap.free(block));
        assert!(heap.words.is_empty());
    }
}
