//! The algorithms for many tasks find what those for few do, with less work.

use lattice_core::global::Empty;
use proptest::collection::vec;
use proptest::prelude::*;

use super::propagator::{Disjunctive, MANY};
use super::scans;
use super::trees::Trees;
use super::window::{Rules, Window};
use crate::propagators::global::fixtures::{Variables, is_brief, seeded};
use crate::{Context, Options, Propagator};

/// The earliest start, the freedom to start later and the duration of tasks, around a schedule that nearly fits.
fn tasks() -> impl Strategy<Value = Vec<(i64, i64, i64)>> {
    let count = prop_oneof![1..8_usize, MANY..2 * MANY];
    let tasks =
        (count, 1..40_i64).prop_flat_map(|(count, play)| vec((0..play, 0..play, 0..7_i64, 0..40), count));
    tasks.prop_map(|tasks| {
        let mut time = -50;
        let place = |(before, after, duration, luck)| {
            let start = time;
            time += duration + [-3, 1, 2].get(luck as usize).unwrap_or(&0);
            (start - before, before + after, duration)
        };
        tasks.into_iter().map(place).collect()
    })
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn trees_find_the_bounds_that_scans_do(mut tasks in tasks()) {
        tasks.sort_by_key(|(release, ..)| *release);
        let window = |&(release, freedom, duration)| {
            let deadline = release + freedom + duration;
            Window { task: 0, release, deadline, duration, found: (release, deadline) }
        };
        for rules in [Rules::Precedences, Rules::Sets] {
            let [scanned, by_trees] = [false, true].map(|by_trees| {
                let mut windows: Vec<Window> = tasks.iter().map(window).collect();
                let context = &mut Context::new(Options::default());
                match by_trees {
                    true => Trees::default().apply(rules, &mut windows, context),
                    false => scans::apply(rules, &mut windows, context),
                }
                .map(|()| windows.iter().map(|window| window.found).collect::<Vec<_>>())
            });
            prop_assert_eq!(scanned, by_trees);
        }
    }

    #[test]
    fn sorting_caps_durations_as_a_scan_does(tasks in tasks(), is_strict: bool) {
        let [scanned, sorted] = [false, true].map(|sorts| {
            let mut variables = Variables::default();
            let tasks: Vec<_> = (tasks.iter())
                .map(|&(start, freedom, least)| (variables.add(start, freedom), variables.add(least, freedom % 4 * 20)))
                .collect();
            let empty = if is_strict { Empty::Outside } else { Empty::Anywhere };
            let mut machine = Disjunctive::new(&tasks, empty, Rules::Precedences);
            let context = &mut Context::new(Options::default());
            match sorts {
                true => machine.cap_many_durations(&mut variables.store, context),
                false => machine.cap_durations(&mut variables.store, context),
            }
            .map(|()| variables.bounds())
        });
        prop_assert_eq!(scanned, sorted);
    }
}

#[test]
fn a_run_on_many_tasks_takes_far_less_than_quadratic_work() {
    for rules in [Rules::Precedences, Rules::Sets] {
        let mut variables = Variables::default();
        let tasks: Vec<_> = (0..200).map(|task| (variables.add(task, 2000), variables.add(3, 2))).collect();
        let mut machine = Disjunctive::new(&tasks, Empty::Outside, rules);
        assert!(is_brief(|context| assert!(machine.propagate(&mut variables.store, context).is_ok())));
    }
}
