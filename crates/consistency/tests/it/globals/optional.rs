//! Optional variables and tasks: what they mean, and what is pruned of a task that may be absent.

use consistency::oracle::Oracle;
use lattice_core::{Domain, IntegerSet, Model, OptionalTask, Solution, Terms, global};
use pc::Pc;
use search::{Learning, Solver};

use crate::{Bitsets, Intervals};

/// What `read` gives for each solution, in order. Search and the oracle must agree on it.
fn solutions<T: Ord + std::fmt::Debug>(model: &Model, read: impl Fn(&Solution) -> T) -> Vec<T> {
    let mut solver = Solver::new(Bitsets::new(), model).unwrap();
    solver.set_learning(Learning::On);
    let mut found: Vec<T> = solver.solutions().map(|solution| read(&solution.unwrap())).collect();
    let mut expected: Vec<T> = Oracle::new(model).unwrap().solutions().unwrap().iter().map(read).collect();
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
    found
}

#[test]
fn absence_is_one_solution() {
    let mut model = Model::new();
    let (x, never, total) =
        (model.optional([2, 3, 5]), model.optional(IntegerSet::default()), model.integer(0..=9));
    model.post(x.if_present(|x| x.at_least(3)) & (x.or(7) + never.or(1)).equals(total));
    let read = |solution: &Solution| (solution.optional(x), solution.optional(never), solution.value(total));
    assert_eq!(
        solutions(&model, read),
        [(None, None, Some(8)), (Some(3), None, Some(4)), (Some(5), None, Some(6))]
    );
}

#[test]
fn an_unbounded_variable_has_one_value_while_it_is_absent() {
    let holed = IntegerSet::from(-2..=3).complement();
    for (values, default) in [((5..).into(), 5), ((..=-5).into(), -5), ((..).into(), 0), (holed, 4)] {
        let mut model = Model::new();
        let x = model.optional(IntegerSet::clone(&values));
        model.post(!x.presence());
        let mut pc = Pc::new(Bitsets::new(), &model).unwrap();
        pc.propagate().unwrap();
        assert_eq!(pc.fixed(x.value()), Some(default));
    }
}

#[test]
fn only_tasks_that_are_present_take_room() {
    let mut model = Model::new();
    let starts = [(); 3].map(|()| model.optional(0..=2));
    let [a, b, c] = [0, 1, 2].map(|at| OptionalTask::starting_at(starts[at], 2 - at as i64 / 2));
    model.post(global::optional_cumulative([(&a, 2), (&b, 1), (&c, 2)], 3) & b.precedes(&c));
    let choices = || [None, Some(0), Some(1), Some(2)].into_iter();
    let all = choices().flat_map(|a| choices().flat_map(move |b| choices().map(move |c| [a, b, c])));
    let is_valid = |[a, b, c]: &[Option<i64>; 3]| {
        a.zip(*c).is_none_or(|(a, c)| c < a || a + 2 <= c) && b.zip(*c).is_none_or(|(b, c)| b + 2 <= c)
    };
    let found = solutions(&model, |solution| starts.map(|start| solution.optional(start)));
    assert_eq!(found, all.filter(is_valid).collect::<Vec<_>>());
}

#[test]
fn a_task_is_done_in_one_way_or_not_at_all() {
    let mut model = Model::new();
    let (start, duration) = (model.optional(0..=1), model.integer(2..=3));
    let ways = [(); 2].map(|()| model.optional(0..=1));
    let [quick, slow] =
        [(ways[0], 2), (ways[1], 3)].map(|(start, length)| OptionalTask::starting_at(start, length));
    model.post(global::alternative(&OptionalTask::starting_at(start, duration), [&quick, &slow]));
    model.post(global::optional_disjunctive([quick, OptionalTask::new(2, 1, true)]));
    let read = |solution: &Solution| {
        (
            [start, ways[0], ways[1]].map(|x| solution.optional(x).unwrap_or(-1)),
            solution.value(duration).unwrap(),
        )
    };
    let expected = [([-1, -1, -1], 2), ([-1, -1, -1], 3), ([0, -1, 0], 3), ([0, 0, -1], 2), ([1, -1, 1], 3)];
    assert_eq!(solutions(&model, read), expected);
}

/// It has no compulsory part, and each gap is one too short for the longer duration.
#[test]
fn a_task_that_fits_nowhere_is_absent() {
    for (duration, most) in [(2, 1), (3, 0)] {
        let mut model = Model::new();
        let (start, presence) = (model.integer(0..=5), model.boolean());
        let walls = [2, 5].map(|start| (OptionalTask::new(start, 1, true), 4));
        let task = (OptionalTask::new(start, duration, presence), 2);
        model.post(global::optional_cumulative(walls.into_iter().chain([task]), 5));
        let mut pc = Pc::new(Intervals::new(), &model).unwrap();
        pc.propagate().unwrap();
        assert_eq!((pc.upper(presence), pc.lower(start), pc.upper(start)), (most, 0, 5));
    }
}
