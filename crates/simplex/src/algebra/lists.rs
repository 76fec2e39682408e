//! The rows or columns of a sparse matrix, as lists that can grow in one array.

/// An index with its coefficient.
pub(crate) type Entry = (u32, f64);

/// Stands for a missing index.
pub(crate) const NONE: u32 = u32::MAX;

/// The bytes that a vector has allocated.
pub(crate) fn bytes<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
    /// How far the list can grow where it is.
    limit: u32,
}

/// Lists of entries, numbered from zero. A list that outgrows its place moves to the end of the array.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lists {
    spans: Vec<Span>,
    entries: Vec<Entry>,
}

impl Lists {
    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    /// The length of the array, gaps included.
    pub(crate) fn size(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn memory(&self) -> usize {
        bytes(&self.spans) + bytes(&self.entries)
    }

    pub(crate) fn clear(&mut self) {
        self.spans.clear();
        self.entries.clear();
    }

    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[Entry] {
        let span = self.spans[list];
        &self.entries[span.start as usize..span.end as usize]
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, list: usize) -> &mut [Entry] {
        let span = self.spans[list];
        &mut self.entries[span.start as usize..span.end as usize]
    }

    #[inline]
    pub(crate) fn push_list(&mut self, entries: impl IntoIterator<Item = Entry>) {
        let start = self.entries.len() as u32;
        self.entries.extend(entries);
        let end = self.entries.len() as u32;
        self.spans.push(Span { start, end, limit: end });
    }

    #[inline]
    pub(crate) fn push(&mut self, list: usize, entry: Entry) {
        let span = &mut self.spans[list];
        if span.end == span.limit {
            let (start, length) = (self.entries.len() as u32, span.end - span.start);
            self.entries.extend_from_within(span.start as usize..span.end as usize);
            *span = Span { start, end: start + length, limit: start + 2 * length + 2 };
            self.entries.resize(span.limit as usize, (0, 0.0));
        }
        self.entries[span.end as usize] = entry;
        span.end += 1;
    }

    /// Replaces each index by its new number, and drops the entries whose number is [`NONE`].
    pub(crate) fn renumber(&mut self, numbers: &[u32]) {
        for span in &mut self.spans {
            let mut end = span.start;
            for at in span.start..span.end {
                let (index, value) = self.entries[at as usize];
                self.entries[end as usize] = (numbers[index as usize], value);
                end += u32::from(numbers[index as usize] != NONE);
            }
            span.end = end;
        }
    }

    /// Becomes the transpose of `other`, with `count` lists.
    pub(crate) fn transpose(&mut self, other: &Self, count: usize) {
        self.clear();
        self.spans.resize(count, Span::default());
        for list in 0..other.len() {
            other.get(list).iter().for_each(|&(index, _)| self.spans[index as usize].limit += 1);
        }
        let mut start = 0;
        for span in &mut self.spans {
            *span = Span { start, end: start, limit: start + span.limit };
            start = span.limit;
        }
        self.entries.resize(start as usize, (0, 0.0));
        for list in 0..other.len() {
            for &(index, value) in other.get(list) {
                let span = &mut self.spans[index as usize];
                self.entries[span.end as usize] = (list as u32, value);
                span.end += 1;
            }
        }
    }
}
