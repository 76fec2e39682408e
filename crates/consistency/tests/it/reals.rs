//! The real contractors on planted solutions, and the results of Cruz and van Emden.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use consistency::real::Planted;
use lattice_core::{Failure, Model, Outcome, RealInterval, Terms};
use pc::real::*;

/// `PLANTED=100000 cargo test --release` tries more.
fn cases() -> &'static [Planted] {
    static CASES: OnceLock<Vec<Planted>> = OnceLock::new();
    let count = std::env::var("PLANTED").map_or(400, |count| count.parse().unwrap());
    CASES.get_or_init(|| (0..count).map(Planted::new).collect())
}

/// One case in `stride`, for the contractors that are slow.
fn keeps_solutions<C: Contractor>(stride: usize, make: impl Fn(&System) -> C) {
    for planted in cases().iter().step_by(stride) {
        planted.check(&make).unwrap_or_else(|breach| panic!("{breach}"));
    }
}

fn interval(low: f64, high: f64) -> RealInterval {
    RealInterval::new(low, high).unwrap()
}

fn contracted(mut contractor: impl Contractor, sides: &[RealInterval]) -> Option<Vec<RealInterval>> {
    let mut sides = sides.to_vec();
    contractor.contract(&mut sides, &mut Effort::new()).ok().map(|()| sides)
}

/// `None` if the contractor needs much work, as when bounds creep towards their fixpoint.
fn fixpoint(mut contractor: impl Contractor, system: &System, polls: u32) -> Option<Vec<RealInterval>> {
    let (mut sides, asked) = (system.domain().to_vec(), std::cell::Cell::new(0));
    let interrupt = || asked.replace(asked.get() + 1) >= polls;
    let mut effort = Effort::interruptible(&interrupt);
    contractor.contract(&mut sides, &mut effort).unwrap();
    (effort.work() < 10_000 * u64::from(polls) - 5_000).then_some(sides)
}

/// Inclusion up to rounding. The elementary operators are not the tightest, so fixpoints differ in the last digits.
fn is_within(inner: &[RealInterval], outer: &[RealInterval]) -> bool {
    let is_below = |a: f64, b: f64| a <= b || a - b <= 1e-9 * (1.0 + a.abs());
    inner
        .iter()
        .zip(outer)
        .all(|(inner, outer)| is_below(outer.low(), inner.low()) && is_below(inner.high(), outer.high()))
}

fn phases(count: usize) -> NonZeroUsize {
    NonZeroUsize::new(count).unwrap()
}

#[test]
fn hull_consistency_keeps_planted_solutions() {
    let tolerance = Tolerance::new(1e-3);
    keeps_solutions(1, |system| Hc4::new(system).with_tolerance(tolerance));
    keeps_solutions(2, |system| Hc4::new(&system.with_redundant_equations()).with_tolerance(tolerance));
    keeps_solutions(2, |system| Decomposition::new(system).with_tolerance(tolerance));
    keeps_solutions(2, |system| Decomposition::new(system).truncated(phases(3)));
}

#[test]
fn box_consistency_keeps_planted_solutions() {
    let coarse = |contractor: BoxConsistency| contractor.with_tolerance(Tolerance::new(0.1));
    keeps_solutions(7, |system| {
        coarse(BoxConsistency::bisection(system)).with_resolution(Resolution::Adaptive(0.01))
    });
    keeps_solutions(7, |system| coarse(BoxConsistency::newton(system, Extension::Natural)));
    keeps_solutions(7, |system| coarse(BoxConsistency::newton(system, Extension::MeanValue)));
    keeps_solutions(7, |system| coarse(BoxConsistency::by_form(system, Extension::Natural)));
    keeps_solutions(23, |system| RelationalConsistency::new(Decomposition::new(system).truncated(phases(2))));
}

#[test]
fn fast_contractors_keep_planted_solutions() {
    keeps_solutions(1, HullConsistency::new);
    keeps_solutions(1, |system| Shaving::new(system, 4));
    keeps_solutions(1, |system| Newton::new(system).to_fixpoint(Tolerance::new(0.1)));
    keeps_solutions(1, |system| LinearRelaxation::new(system).to_fixpoint(Tolerance::new(0.1)).truncated(6));
    keeps_solutions(1, |system| Adaptive::new(&system.with_redundant_equations()));
}

#[test]
fn proofs_and_cuts_respect_planted_solutions() {
    let mut proved = 0;
    for planted in cases() {
        let system = System::new(planted.model()).unwrap();
        let around = |(&value, &domain): (&f64, &RealInterval)| {
            interval(value - 1e-9, value + 1e-9).intersection(domain)
        };
        let narrow: Vec<_> = planted.point().iter().zip(system.domain()).map(around).collect();
        assert_ne!(system.verdict(&narrow), Verdict::Outer, "seed {}", planted.seed());
        match Prover::new(&system).isolate(&narrow, &mut Effort::new()) {
            Isolation::Empty => panic!("seed {} is refuted", planted.seed()),
            Isolation::Unique(root) => {
                assert!(planted.lies_in(root.enclosure()), "seed {}: {root:?}", planted.seed());
                proved += 1;
            }
            Isolation::Unknown => {}
        }
        let contractors: [Box<dyn Contractor>; 2] = [
            Box::new(HullConsistency::new(&system)),
            Box::new(Hc4::new(&system).with_tolerance(Tolerance::new(0.1))),
        ];
        for mut contractor in contractors {
            let mut sides = system.domain().to_vec();
            contractor.contract(&mut sides, &mut Effort::new()).unwrap();
            if let Some(cut) = contractor.advise_cut(&sides, 0.0) {
                let is_kept = cut.parts(&sides).iter().any(|part| part.contains(planted.point()[cut.side()]));
                assert!(is_kept, "seed {}", planted.seed());
            }
        }
    }
    assert!(proved * 10 > cases().len(), "only {proved} roots were proved");
}

#[test]
fn the_kit_catches_a_bound_that_is_one_double_too_tight() {
    struct Careless;
    impl Contractor for Careless {
        fn contract(&mut self, sides: &mut [RealInterval], _: &mut Effort<'_>) -> Outcome {
            sides[0] = RealInterval::new(sides[0].low().next_up(), sides[0].high()).ok_or(Failure)?;
            Ok(())
        }
    }
    assert!(cases().iter().take(50).all(|planted| planted.check(|_| Careless).is_err()));
}

/// Cruz's running example, x₁·(x₂ − x₁) = 0 with x₂ in [0.5, 1.5].
fn cruz(low: f64, high: f64) -> System {
    let mut model = Model::new();
    let (x, y) = (model.real(low..=high), model.real(0.5..=1.5));
    model.post((x * (y - x)).equals(0.0));
    System::new(&model).unwrap()
}

#[test]
fn cruz_decomposition_examples() {
    let examples = [
        ((-0.5, 2.5), Some([(-0.5, 2.5), (0.5, 1.5), (-2.0, 2.0)])),
        ((0.25, 1.0), Some([(0.5, 1.0), (0.5, 1.0), (0.0, 0.0)])),
        ((-1.0, 0.25), Some([(0.0, 0.0), (0.5, 1.5), (0.5, 1.5)])),
        ((-1.0, -0.25), None),
    ];
    for ((low, high), expected) in examples {
        let system = cruz(low, high);
        let expected = expected.map(|sides| sides.map(|(low, high)| interval(low, high)).to_vec());
        let trace = Decomposition::new(&system).record(system.domain());
        let last = trace.boxes().last().filter(|_| !trace.is_failed());
        assert_eq!(last.map(|slots| slots[..3].to_vec()), expected);
        assert_eq!(contracted(Hc4::new(&system), system.domain()), expected.map(|slots| slots[..2].to_vec()));
    }
}

#[test]
fn cruz_constraint_newton_example() {
    let (system, hull) = (cruz(-0.5, 2.5), [interval(0.0, 1.5), interval(0.5, 1.5)]);
    for extension in [Extension::Natural, Extension::MeanValue] {
        for contractor in
            [BoxConsistency::newton(&system, extension), BoxConsistency::by_form(&system, extension)]
        {
            let sides = contracted(contractor, system.domain()).unwrap();
            assert!(is_within(&sides, &hull) && is_within(&hull, &sides), "{sides:?}");
        }
    }
}

/// Propositions 1 and 4: one activation gives the operator's image, and a functional segment evaluates.
#[test]
fn a_functional_segment_evaluates() {
    let mut total_segments = 0;
    for planted in cases() {
        let system = System::new(planted.model()).unwrap();
        let mut decomposition = Decomposition::new(&system);
        let atoms = decomposition.atoms().to_vec();
        let functional = atoms.iter().take_while(|atom| !matches!(atom, Atom::Relational { .. })).count();
        let boxes: Vec<_> = decomposition.replay(system.domain(), 0..functional).unwrap().boxes().collect();
        let apply = |atom: Atom, slots: &[RealInterval]| match atom {
            Atom::Unary { operator, input, output } => {
                (output, operator.forward(slots[input]), operator.is_total(slots[input]))
            }
            Atom::Binary { operator, inputs: [x, y], output } => {
                (output, operator.forward(slots[x], slots[y]), operator.is_total(slots[x], slots[y]))
            }
            _ => unreachable!(),
        };
        let (mut evaluated, mut all_total) = (boxes[0].clone(), true);
        for (&atom, pair) in atoms.iter().zip(boxes.windows(2)) {
            let (output, image, is_total) = apply(atom, &pair[0]);
            let mut expected = pair[0].clone();
            expected[output] = image;
            assert!(pair[1].iter().zip(&expected).all(|(after, &bound)| after.is_subset(bound)));
            assert!(!is_total || pair[1] == expected, "seed {}: {atom}", planted.seed());
            evaluated[output] = apply(atom, &evaluated).1;
            all_total &= is_total;
        }
        assert!(is_within(&boxes[functional], &evaluated), "seed {}", planted.seed());
        assert!(!all_total || boxes[functional] == evaluated, "seed {}", planted.seed());
        total_segments += usize::from(all_total);
    }
    assert!(total_segments * 2 > cases().len());
}

/// Proposition 2, and the equivalence of HC4.
#[test]
fn every_fair_order_and_hc4_reach_one_fixpoint() {
    let mut compared = 0;
    for planted in cases().iter().step_by(2) {
        let system = System::new(planted.model()).unwrap();
        let Some(reference) = fixpoint(Decomposition::new(&system), &system, 1) else { continue };
        for order in [Order::Queue, Order::TwoPhase, Order::RandomFair { seed: planted.seed() }] {
            let decomposed = fixpoint(Decomposition::new(&system).with_order(order), &system, 1);
            for sides in
                decomposed.into_iter().chain(fixpoint(Hc4::new(&system).with_order(order), &system, 1))
            {
                let is_equal = is_within(&sides, &reference) && is_within(&reference, &sides);
                assert!(is_equal, "seed {}, {order:?}: {sides:?} {reference:?}", planted.seed());
                compared += 1;
            }
        }
    }
    assert!(compared > 2 * cases().len());
}

#[test]
fn a_trace_descends_and_replays() {
    for planted in cases().iter().step_by(8) {
        let system = System::new(planted.model()).unwrap();
        let order = Order::RandomFair { seed: planted.seed() };
        let trace = Decomposition::new(&system)
            .with_order(order)
            .with_tolerance(Tolerance::new(0.1))
            .record(system.domain());
        let boxes: Vec<_> = trace.boxes().collect();
        assert!(
            boxes
                .windows(2)
                .all(|pair| pair[1].iter().zip(&pair[0]).all(|(after, &before)| after.is_subset(before)))
        );
        let mut other = Decomposition::new(&system);
        assert_eq!(other.replay(system.domain(), [other.atoms().len()]), None);
        assert_eq!(other.replay(system.domain(), trace.activations()), Some(trace));
    }
}

/// Proposition 7: as `x ≤ u` is relaxed, probes fail first and then survive.
#[test]
fn probing_is_monotone() {
    let mut failures = 0;
    for planted in cases().iter().step_by(3) {
        let system = System::new(planted.model()).unwrap();
        let mut consistency = RelationalConsistency::new(Decomposition::new(&system).truncated(phases(4)));
        let (value, width) = (planted.point()[0], system.domain()[0].width().min(100.0));
        let survivals = [0.5, 0.2, 0.05, 0.01, 1e-4, 0.0].map(|share| {
            consistency.probe(
                system.domain(),
                0,
                interval(f64::NEG_INFINITY, value - share * width),
                &mut Effort::new(),
            )
        });
        assert!(survivals.is_sorted() && survivals[5], "seed {}: {survivals:?}", planted.seed());
        failures += usize::from(!survivals[3]);
    }
    assert!(failures > 20);
}

/// Proposition 9, and ZERO1 as functionally truncated probing.
#[test]
fn relational_box_consistency_refines_functional() {
    let (mut compared, mut equal) = (0, 0);
    for planted in cases().iter().filter(|planted| planted.model().constraints().len() == 1).step_by(2) {
        let system = System::new(planted.model()).unwrap();
        let Some(functional) = fixpoint(BoxConsistency::bisection(&system), &system, 2) else { continue };
        let mut decomposition = Decomposition::new(&system);
        let initial = decomposition.replay(system.domain(), []).unwrap().boxes().next().unwrap();
        let is_total = is_total(decomposition.atoms(), initial);
        let truncated =
            fixpoint(RelationalConsistency::new(decomposition.clone().truncated(phases(1))), &system, 4);
        if let Some(truncated) = truncated.filter(|_| is_total) {
            assert!(
                is_within(&functional, &truncated) && is_within(&truncated, &functional),
                "seed {}",
                planted.seed()
            );
            equal += 1;
        }
        if let Some(relational) = fixpoint(RelationalConsistency::new(decomposition), &system, 4) {
            assert!(is_within(&relational, &functional), "seed {}", planted.seed());
            compared += 1;
        }
    }
    assert!(compared > 30 && equal > 20, "{compared} {equal}");
}

fn is_total(atoms: &[Atom], mut slots: Vec<RealInterval>) -> bool {
    atoms.iter().all(|&atom| match atom {
        Atom::Unary { operator, input, output } => {
            slots[output] = operator.forward(slots[input]);
            operator.is_total(slots[input])
        }
        Atom::Binary { operator, inputs: [x, y], output } => {
            slots[output] = operator.forward(slots[x], slots[y]);
            operator.is_total(slots[x], slots[y])
        }
        _ => true,
    })
}

#[test]
fn elimination_narrows_what_propagation_cannot() {
    let mut model = Model::new();
    let (x, y) = (model.real(-9.0..=9.0), model.real(-9.0..=9.0));
    model.post((x * x + y * y).equals(25.0) & (x * x + y * y - x * 2.0).equals(19.0));
    let system = System::new(&model).unwrap();
    let extended = system.with_redundant_equations();
    assert_eq!((system.constraint_count(), extended.constraint_count()), (2, 3));
    let first_side = |system: &System| {
        contracted(Decomposition::new(system).truncated(phases(2)), system.domain()).unwrap()[0]
    };
    assert_eq!(first_side(&extended), interval(3.0, 3.0));
}
