//! The row operations of a pivot, with the widest instructions that the processor has.
//!
//! No version fuses a multiplication with an addition, so all give the same numbers.
#![allow(unsafe_code)]

/// Substitutes `pivot_row` for `column` in each row.
pub(crate) fn update_rows(rows: &mut [f64], pivot_row: &[f64], column: usize) {
    #[cfg(all(target_arch = "x86_64", not(feature = "scalar")))]
    if pivot_row.len() >= 16 && std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(rows: &mut [f64], pivot_row: &[f64], column: usize) {
            portable(rows, pivot_row, column);
        }
        // SAFETY: the processor has just been seen to have AVX2, which is all that the function requires.
        return unsafe { with_avx2(rows, pivot_row, column) };
    }
    portable(rows, pivot_row, column);
}

/// The same with the instructions that the build assumes.
#[inline(always)]
pub(crate) fn portable(rows: &mut [f64], pivot_row: &[f64], column: usize) {
    for row in rows.chunks_exact_mut(pivot_row.len()) {
        let factor = row[column];
        if factor.abs() > 1e-30 {
            row.iter_mut().zip(pivot_row).for_each(|(entry, pivot)| *entry += factor * pivot);
            row[column] = factor * pivot_row[column];
        }
    }
}
