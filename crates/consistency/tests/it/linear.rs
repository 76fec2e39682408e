//! The linear domain and the relaxations of the global constraints, against brute force.

use consistency::oracle::Oracle;
use domains::Linear;
use lattice_core::{Aim, Budget, Declaration, Domain, Model, Narrowing, Relaxation, Term, Terms, global};
use pc::{Companion, Options};

use crate::learning::{Instance, KINDS};
use crate::{Bitsets, Intervals, effort};

#[test]
fn each_relaxation_keeps_every_solution_and_cuts_off_some_point() {
    let mut weak = Vec::new();
    for kind in 0..KINDS + 3 {
        let mut cut_off = 0;
        for seed in 0..effort(3) {
            let mut instance = Instance::new(seed);
            let mut model: Model = instance.model.clone();
            model.take_constraints();
            let x = instance.variables.clone();
            let formula = match kind - KINDS {
                0 => global::all_different_except(&x[..4], [0]),
                1 => global::value_precedence(&x[..4], [0, 1, 2]),
                2 => global::bin_packing(x[..3].iter().zip([2, 1, 1]), &x[3..]),
                _ => instance.formula(kind),
            };
            model.post(formula.clone());
            let oracle = Oracle::new(&model).unwrap();

            let mut linear = Linear::new();
            for (variable, declaration) in model.declarations() {
                let Declaration::Integer(values) = declaration else { unreachable!() };
                linear.declare(variable);
                linear.embed(variable, &values.clone().into()).unwrap();
            }
            let declared = |variable| model.declaration(variable).unwrap().clone();
            let is_absorbed =
                linear.absorb_relaxation(&Relaxation::of(&[formula.expression().clone()], &declared)).is_ok();
            let solutions = oracle.solutions().unwrap();
            let mut points: Vec<Vec<i64>> = solutions
                .iter()
                .step_by(1 + solutions.len() / 40)
                .map(|solution| instance.variables.iter().map(|x| solution.value(*x).unwrap()).collect())
                .collect();
            let known = points.len();
            points.extend((0..20).map(|_| (0..6).map(|at| instance.pick(0, 3 - 2 * (at / 5))).collect()));
            for (place, point) in points.iter().enumerate() {
                linear.save();
                instance
                    .variables
                    .iter()
                    .zip(point)
                    .for_each(|(x, value)| linear.narrow(*x, Narrowing::Exactly(*value)).unwrap());
                let is_kept = is_absorbed && linear.tighten(Aim::Failure, &mut Budget::new(1 << 24)).is_ok();
                assert!(is_kept || place >= known, "{point:?} is lost from {model}");
                cut_off += usize::from(!is_kept);
                linear.restore();
            }
        }
        weak.extend((cut_off == 0).then_some(kind));
    }
    // Big-M rows for a disjunction of orders, and rectangles with so much room, say nothing.
    assert_eq!(weak, [2, KINDS - 1]);
}

/// Adds sums that only the linear program can put together, and an objective for it to bound.
fn with_sums(seed: u32) -> Instance {
    let mut instance = Instance::new(seed);
    for _ in 0..3 {
        let weights: Vec<i64> = (0..6).map(|_| instance.pick(-4, 4)).collect();
        let limit = weights.iter().sum::<i64>() * 3 / 2 + instance.pick(0, 4);
        instance
            .model
            .post(Term::linear(weights.iter().copied().zip(instance.variables.clone())).at_most(limit));
        instance
            .solutions
            .retain(|point| weights.iter().zip(point).map(|(a, x)| a * x).sum::<i64>() <= limit);
    }
    instance.model.minimize(instance.variables[5]);
    instance
}

#[test]
fn the_explanations_of_a_companion_hold() {
    let mut options = Options::default();
    options.companion = Some(Companion::always::<Linear>());
    let mut counts = [0; 2];
    for seed in 0..effort(KINDS as u32) {
        with_sums(seed).check_explanations(Intervals::new(), options.clone(), &mut counts);
        with_sums(seed).check_explanations(Bitsets::new(), options.clone(), &mut [0; 2]);
    }
    assert!(counts[0] > 300, "{counts:?}");
}

#[test]
#[cfg(feature = "slow-tests")]
#[ignore = "slow"]
fn slow_the_domain_conforms_and_its_explanations_hold() {
    type WithSets = domains::Product<Linear, domains::Store<domains::SetInterval>>;
    consistency::Conformance::of_domain(WithSets::default)
        .with_problems(effort(72) as usize)
        .check()
        .unwrap();
    let mut counts = [0; 2];
    for seed in 0..effort(2 * KINDS as u32) {
        with_sums(seed).check_explanations(WithSets::default(), Options::default(), &mut counts);
    }
    assert!(counts[0] > 300, "{counts:?}");
}
