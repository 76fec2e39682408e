//! Checkpoints store these digests. The expected values are those that version 0.1.0 computes, and must never change.

use std::sync::Arc;

use lattice_core::global::{Automaton, Empty, Global};
use lattice_core::{
    Declaration, Expression, Hull, Integer, IntegerBinary, IntegerSet, IntegerUnary, Model, Operator, Phase,
    RealBinary, RealInterval, RealUnary, Restarts, SetBinary, Terms, ValueChoice, VariableChoice, View,
};

/// One constraint for each operator. A digest does not ask whether the arguments suit it.
fn using(operators: impl IntoIterator<Item = Operator>) -> Model {
    let mut model = Model::new();
    let x = model.integer(0..=9);
    for operator in operators {
        model.post(Expression::apply(operator, [x.into(), (-7).into()]));
    }
    model
}

fn sets() -> Vec<IntegerSet> {
    let huge = Hull::point(Integer::from(-3).pow(99));
    vec![IntegerSet::default(), (..).into(), [1, 2, 3, 7].into(), IntegerSet::from(huge).complement()]
}

fn reals() -> Vec<RealInterval> {
    let points = [0.0, -0.0, 1.0, -2.5, 0.1, 1e-4, 9.9e-5, 5e-324, 9_999_999_999_999_998.0, 1e16, f64::MAX];
    let points = points.into_iter().filter_map(RealInterval::point);
    points.chain([RealInterval::PI, RealInterval::ENTIRE, RealInterval::EMPTY]).collect()
}

fn specimens() -> Vec<(&'static str, Model)> {
    let integer = {
        use {IntegerBinary::*, IntegerUnary::*};
        let binary = [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum];
        let others = [
            Operator::Linear([Integer::from(2).pow(70), (-1).into()].into()),
            Operator::Element { first: -1 },
            Operator::Lookup { first: 1, table: [4, -5].into() },
        ];
        let unary = [Negate, Absolute, Square].map(Operator::IntegerUnary);
        using(unary.into_iter().chain(binary.map(Operator::IntegerBinary)).chain(others))
    };
    let real = {
        use {RealBinary::*, RealUnary::*};
        let algebraic = [Negate, Absolute, Sign, Square, SquareRoot, IntegerPower(-3)];
        let others = [Exp, Ln, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh];
        let binary = [Add, Subtract, Multiply, Divide, Power, Minimum, Maximum, Atan2];
        let unary = algebraic.into_iter().chain(others).map(Operator::RealUnary);
        using(unary.chain(binary.map(Operator::RealBinary)).chain([Operator::ToReal]))
    };
    let set = {
        use SetBinary::*;
        let binary = [Union, Intersection, Difference, SymmetricDifference].map(Operator::SetBinary);
        let constants = sets().into_iter().map(Arc::new);
        let constants = constants.flat_map(|set| [Operator::SetConstant(set.clone()), Operator::Within(set)]);
        using(constants.chain(binary).chain([Operator::Cardinality, Operator::Member]))
    };
    let logic = {
        use Operator::*;
        using([Equal, NotEqual, LessEqual, Less, Not, And, Or, Xor, Implies, Equivalent])
    };
    let globals = [
        Global::AllDifferent,
        Global::AllDifferentByValue,
        Global::Table { width: 2, rows: [1, 2, 3, -4].into() },
        Global::Regular(Automaton::new(0, [1], [(0, -1, 1), (1, 5, 0)]).into()),
        Global::Cumulative,
        Global::Disjunctive(Empty::Anywhere),
        Global::NonOverlapping(Empty::Outside),
        Global::Circuit { first: 1 },
        Global::Subcircuit { first: 0 },
        Global::Inverse { first: [0, 1] },
        Global::Occurrences([3].into()),
        Global::Count,
        Global::Lexicographic { length: 1, strict: true },
        Global::Minimum,
        Global::Maximum,
    ];
    let mut declared = Model::new();
    let discrete =
        sets().into_iter().flat_map(|set| [Declaration::Integer(set.clone()), Declaration::Set(set)]);
    discrete.chain(reals().into_iter().map(Declaration::Real)).for_each(|kind| _ = declared.declare(kind));

    let mut minimized = Model::new();
    let (x, y) = (minimized.integer(1..), minimized.boolean());
    let shared = x + y;
    minimized.post_through(View::Hull, shared.clone().at_most(&shared * 2));
    minimized.post_through(View::Lattice, y);
    minimized.minimize(shared);
    let mut maximized = minimized.clone();
    maximized.maximize(x);
    maximized.set_outputs([y, x]);
    maximized.search(Phase::new([y], VariableChoice::FirstFail, ValueChoice::Split));
    maximized.search(Phase::new([x, y], VariableChoice::InputOrder, ValueChoice::Minimum));
    maximized.strategy_mut().restarts = Some(Restarts::Luby(3));
    maximized.strategy_mut().warm_start.push((x, 2.into()));
    vec![
        ("empty", Model::new()),
        ("integer operators", integer),
        ("real operators", real),
        ("real constants", using(reals().into_iter().map(Operator::RealConstant))),
        ("set operators", set),
        ("comparisons and connectives", logic),
        ("global constraints", using(globals.map(Operator::Global))),
        ("declarations", declared),
        ("views and a least term", minimized),
        ("phases, outputs and a greatest variable", maximized),
    ]
}

#[test]
fn every_kind_of_model_has_the_digest_that_it_was_released_with() {
    let released = [
        ("empty", 3190108634781510951),
        ("integer operators", 2941633228238713780),
        ("real operators", 1999747509668059894),
        ("real constants", 16645454753105527819),
        ("set operators", 4969098150192788916),
        ("comparisons and connectives", 17450800193946126439),
        ("global constraints", 7295455743889586673),
        ("declarations", 4229945266199958786),
        ("views and a least term", 17883343199733627508),
        ("phases, outputs and a greatest variable", 18346890175361190038),
    ];
    let digests: Vec<_> = specimens().iter().map(|(name, model)| (*name, model.digest())).collect();
    assert_eq!(digests, released);
}
