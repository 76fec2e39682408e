use lattice_core::{BoxKind, Model, Optimum, Paving, RealInterval, Term, Terms, Variable};
use pc::real::{Hc4, System};
use search::Limits;
use search::parallel::{Checkpoint, Fingerprint, Parallelism};
use search::real::{BranchAndBound, BranchAndPrune};

use super::on;

fn product_of_distances(x: Variable) -> Term {
    [-2.0, -1.0, 1.0, 2.0].into_iter().fold(x.into(), |product: Term, root| product * (x - root))
}

/// The roots are the 25 whole points of [-2, 2]², and all lie where boxes are halved.
fn grid(parallelism: &Parallelism<'_>, limits: &Limits, box_limit: usize) -> Paving {
    let mut model = Model::new();
    let (x, y) = (model.real(-4.0..=4.0), model.real(-4.0..=4.0));
    model.post((product_of_distances(x) + product_of_distances(y)).equals(0.0));
    model.post((product_of_distances(x) - product_of_distances(y) * 0.01).equals(0.0));
    let system = System::new(&model).unwrap();
    let search = || BranchAndPrune::new(&system, Hc4::new(&system)).with_box_limit(box_limit);
    let paving = parallelism.branch_and_prune(Fingerprint::of(&model), limits, search, |_| {}).unwrap();
    for point in (0..25).map(|index| [index / 5 - 2, index % 5 - 2].map(f64::from)) {
        let holds =
            |sides: &[RealInterval]| sides.iter().zip(point).all(|(side, value)| side.contains(value));
        assert!(paving.boxes.iter().any(|found| holds(found.sides())), "lost {point:?}");
    }
    paving
}

#[track_caller]
fn assert_solved(paving: &Paving) {
    assert_eq!(
        (paving.is_complete, paving.of_kind(BoxKind::Unique).count(), paving.boxes.len()),
        (true, 25, 25)
    );
}

#[test]
fn a_root_on_a_border_is_reported_once() {
    assert_solved(&grid(&on(5), &Limits::new(), usize::MAX));
}

#[test]
fn a_stopped_paving_covers_every_root_and_resumes() {
    let folder = tempfile::tempdir().unwrap();
    let saving = |threads| on(threads).with_checkpoint(Checkpoint::new(folder.path().join("search")));
    assert!(!grid(&on(3), &Limits::new().with_nodes(50), usize::MAX).is_complete);
    assert!(!grid(&saving(2), &Limits::new().with_nodes(50), usize::MAX).is_complete);
    let limited = grid(&saving(4), &Limits::new(), 7);
    assert!(!limited.is_complete && limited.of_kind(BoxKind::Unique).count() == 7);
    assert_solved(&grid(&saving(3), &Limits::new(), usize::MAX));
}

#[test]
fn a_minimum_is_enclosed_at_every_stop() {
    let mut model = Model::new();
    let (x, y) = (model.real(-3.0..=3.0), model.real(-3.0..=3.0));
    model.post((x * y).at_least(4.0));
    model.minimize(x * x + y * y);
    let (system, folder) = (System::with_objective(&model).unwrap(), tempfile::tempdir().unwrap());
    let search = || Ok(BranchAndBound::new(&system, Hc4::new(&system))?.with_gap(1e-3.try_into().unwrap()));
    let parallelism = on(3).with_checkpoint(Checkpoint::new(folder.path().join("search")));
    for nodes in [0, 10, u64::MAX] {
        let limits = Limits::new().with_nodes(nodes);
        let paving = parallelism.branch_and_bound(Fingerprint::of(&model), &limits, search, |_| {}).unwrap();
        let Some(Optimum::Minimum(minimum)) = paving.optimum else { panic!("{paving:?}") };
        assert!(minimum.contains(8.0), "{minimum}");
        assert!(paving.is_complete == (minimum.width() < 0.01) && (paving.is_complete || nodes < u64::MAX));
    }
}
