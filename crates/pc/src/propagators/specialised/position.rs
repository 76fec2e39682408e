//! The place in an array that one variable selects, or a row and a column together.

use lattice_core::{Domain, Failure, Hull, IntegerLattice, IntegerSet, Narrowing, Outcome, Variable};

use super::{SupportMarks, members};
use crate::words::Words;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Position {
    /// `index + offset`, which is known to lie in the array.
    Single { index: Variable, offset: i64 },
    /// `stride·row + offset`, where the variable spans at most 64 values.
    Strided { row: Variable, stride: i64, offset: i64 },
    /// `column + stride·row + offset`, where each variable spans at most 64 values.
    Pair { column: Variable, row: Variable, stride: i64, offset: i64 },
}

/// What is left after [`Position::filter`].
#[derive(Clone, Copy)]
pub(super) struct Selected {
    /// Whether every combination of the values that are left selects an accepted entry.
    pub(super) all: bool,
    /// The place of the accepted entry, if there is only one.
    pub(super) only: Option<usize>,
}

#[inline(always)]
fn bounds<D: Words + ?Sized>(variable: Option<Variable>, domain: &D) -> (i64, i64) {
    variable.map_or((0, 0), |variable| (domain.lower(variable), domain.upper(variable)))
}

/// Removes the set bits of windows, given with their bases.
#[cold]
fn cut<D: Domain>(domain: &mut D, variable: Variable, windows: &[(i64, u64)]) -> Outcome {
    let runs = windows.iter().flat_map(|&(base, bits)| {
        let (firsts, lasts) = (members(base, bits & !(bits << 1)), members(base, bits & !(bits >> 1)));
        firsts.zip(lasts).map(|(first, last)| Hull::new(first, last))
    });
    let kept = domain.project(variable).restrict(&runs.collect::<IntegerSet>().complement());
    domain.embed(variable, &kept)
}

impl Position {
    /// The column, the row, the stride and the offset. A missing variable counts as the one value 0.
    #[inline(always)]
    pub(super) fn parts(self) -> (Option<Variable>, Option<Variable>, i64, i64) {
        match self {
            Self::Single { index, offset } => (Some(index), None, 0, offset),
            Self::Strided { row, stride, offset } => (None, Some(row), stride, offset),
            Self::Pair { column, row, stride, offset } => (Some(column), Some(row), stride, offset),
        }
    }

    pub(crate) fn variables(self) -> impl Iterator<Item = Variable> {
        self.parts().0.into_iter().chain(self.parts().1)
    }

    /// The places that are left, some of which may lie outside the array.
    pub(crate) fn places<D: Words + ?Sized>(self, domain: &D) -> impl Iterator<Item = usize> {
        let (column, row, stride, offset) = self.parts();
        let values = move |variable: Option<Variable>| {
            let (low, high) = bounds(variable, domain);
            (low..=high)
                .filter(move |value| variable.is_none_or(|variable| domain.contains(variable, *value)))
        };
        values(row)
            .flat_map(move |row| values(column).map(move |column| (column + stride * row + offset) as usize))
    }

    /// The place, once the variables are fixed. It may lie outside the array until the next `filter`.
    #[inline]
    pub(super) fn fixed<D: Domain>(self, domain: &D) -> Option<usize> {
        let (column, row, stride, offset) = self.parts();
        let ((left, right), (top, bottom)) = (bounds(column, domain), bounds(row, domain));
        (left == right && top == bottom).then(|| (left + stride * top + offset) as usize)
    }

    /// Keeps the values that select an entry which `supported` accepts.
    #[inline(always)]
    pub(super) fn filter<D: Domain, T: Copy>(
        self,
        domain: &mut D,
        entries: &[T],
        mut supported: impl FnMut(&D, T) -> bool,
    ) -> Outcome<Selected> {
        let (column, row, stride, offset) = self.parts();
        let (row_base, rows) =
            row.map_or((0, 1), |row| (domain.lower(row), domain.window(row, domain.lower(row))));
        let (mut base, high) = bounds(column, domain);
        // A long index is a list of ranges, which each cut would copy, so its cuts are made together.
        let is_long = D::Integer::PRECISION.holds_holes() && high - base >= SupportMarks::SPAN;
        let mut cuts = Vec::new();
        let (mut kept_rows, mut last, mut accepted, mut kept_columns) = (0_u64, None, 0, 0);
        let (mut least, mut most) = (i64::MAX, i64::MIN);
        while base <= high {
            let columns = column.map_or(1, |column| domain.window(column, base));
            kept_columns = 0_u64;
            for row in members(row_base, rows) {
                let (start, mut kept) = (base + stride * row + offset, 0_u64);
                for step in members(0, columns) {
                    let fits =
                        entries.get((start + step) as usize).is_some_and(|entry| supported(domain, *entry));
                    kept |= u64::from(fits) << step;
                    accepted += u32::from(fits);
                }
                kept_columns |= kept;
                if kept != 0 {
                    kept_rows |= 1 << (row - row_base);
                    least = least.min(start + i64::from(kept.trailing_zeros()));
                    most = most.max(start + i64::from(kept.ilog2()));
                }
            }
            match column.filter(|_| kept_columns != columns) {
                Some(_) if is_long => cuts.push((base, columns & !kept_columns)),
                Some(column) => domain.narrow(column, Narrowing::WithoutAll { base, bits: !kept_columns })?,
                None => {}
            }
            if kept_columns != 0 {
                last = Some(base + 63 - i64::from(kept_columns.leading_zeros()));
            }
            base += 64;
            if let Some(column) = column.filter(|_| is_long) {
                base = domain.next_member(column, base).unwrap_or(i64::MAX);
            }
        }
        if let Some(column) = column.filter(|_| !cuts.is_empty()) {
            cut(domain, column, &cuts)?;
        }
        // Without holes, a window in the middle could not be cut while later ones remained.
        let last = last.ok_or(Failure)?;
        column.map_or(Ok(()), |column| domain.narrow(column, Narrowing::AtMost(last)))?;
        let only = (least == most).then_some(least as usize);
        let Some(row) = row else { return Ok(Selected { all: true, only }) };
        if kept_rows != rows {
            domain.narrow(row, Narrowing::WithoutAll { base: row_base, bits: !kept_rows })?;
        }
        Ok(Selected { all: accepted == kept_columns.count_ones() * kept_rows.count_ones(), only })
    }
}
