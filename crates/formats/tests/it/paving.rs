//! The writers of real results, on what is not an ordinary box.

use formats::paving::{json_interval, readable_interval, write_json, write_table};
use lattice_core::{BoxKind, Paving, RealBox, RealInterval};

#[test]
fn the_empty_interval_is_not_written_as_the_whole_line() {
    assert_eq!([RealInterval::EMPTY, RealInterval::ENTIRE].map(json_interval), ["null", "[null, null]"]);
    assert_eq!([RealInterval::EMPTY, RealInterval::ENTIRE].map(readable_interval), ["[empty]", "[-oo, +oo]"]);
}

#[test]
fn a_side_without_a_name_is_an_error() {
    let mut paving = Paving::default();
    paving.boxes.push(RealBox::new(BoxKind::Unique, [RealInterval::ONE; 2]));
    assert!(
        write_table(Vec::new(), &["x"], &paving).is_err() && write_json(Vec::new(), &["x"], &paving).is_err()
    );
    assert!(write_table(Vec::new(), &["x", "y"], &paving).is_ok());
}
