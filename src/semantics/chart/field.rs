//! Bit fields within the words of a configuration.

/// Some adjacent bits within one word. The default field has no bits: it always reads 0, and
/// writing to it does nothing.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Field {
    pub word: usize,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    pub fn get(self, words: &[u64]) -> u64 {
        (words[self.word] >> self.shift) & self.mask
    }

    #[inline]
    pub fn set(self, words: &mut [u64], value: u64) {
        words[self.word] = words[self.word] & !self.bits(self.mask) | self.bits(value);
    }

    pub fn has_bits(self) -> bool {
        self.mask != 0
    }

    /// The positions of its bits, counted from the start of the configuration.
    pub fn bit_positions(self) -> std::ops::Range<usize> {
        let first = self.word * u64::BITS as usize + self.shift as usize;
        first..first + self.mask.count_ones() as usize
    }

    /// A value, shifted to the field's position within its word.
    pub fn bits(self, value: u64) -> u64 {
        (value & self.mask) << self.shift
    }
}

/// Hands out fields one after another. A field never straddles two words.
#[derive(Default)]
pub(super) struct FieldAllocator {
    word: usize,
    /// The bits of that word that are taken.
    used: u32,
}

impl FieldAllocator {
    /// One whose fields come after so many words.
    pub fn after(words: usize) -> Self {
        Self { word: words - 1, used: u64::BITS }
    }

    /// A field for the values from 0 to `largest`.
    pub fn allocate(&mut self, largest: u64) -> Field {
        let width = u64::BITS - largest.leading_zeros();
        if width == 0 {
            return Field::default();
        }
        if self.used + width > u64::BITS {
            self.word += 1;
            self.used = 0;
        }
        let shift = self.used;
        self.used += width;
        Field { word: self.word, shift, mask: u64::MAX >> (u64::BITS - width) }
    }

    pub fn word_count(&self) -> usize {
        self.word + 1
    }
}
