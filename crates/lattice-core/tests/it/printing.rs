//! Names, and the text of terms, formulas, models and solutions.

use std::iter::Peekable;
use std::str::Chars;

use lattice_core::global::{self, Empty};
use lattice_core::{
    Assigned, ConstraintTag, Expression, Formula, Formulas, Hull, IntegerLattice, IntegerSet, Model,
    ModelError, Rational, RealInterval, RealUnary, SetTerms, Solution, Sort, Term, Terms, Variable,
};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

#[test]
fn terms_and_formulas_read_as_written() {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.named(name).integer(0..=9));
    let [a, b, c] = ["a", "b", "c"].map(|name| model.named(name).boolean());
    let (r, s, t) =
        (model.named("r").real(0.0..=1.0), model.named("s").set(1..=3), model.named("t").set(1..=3));
    let q = model.named("q").integers(3, 0..=2);
    let terms = [
        (Term::linear([(1, x), (-2, y), (-1, z)]), "x - 2*y - z"),
        (Term::linear([(-1, x + y), (3, y * z)]), "-(x + y) + 3*y*z"),
        (x + -3, "x - 3"),
        (x - -3, "x - (-3)"),
        (x + (y - z), "x + y - z"),
        (x - (y - z), "x - (y - z)"),
        (x * (y / z), "x*(y div z)"),
        (x * y % z, "x*y mod z"),
        (-(-x), "-(-x)"),
        (-x.square(), "-x^2"),
        ((-x).square(), "(-x)^2"),
        (x.power(y).power(z), "(x^y)^z"),
        ((x - y).absolute().minimum(2), "min(abs(x - y), 2)"),
        (Term::element(&q, x + 1), "q[x + 1]"),
        (Term::element([x, y], z), "[x, y][z]"),
        (Term::sum([x.equals(1), y.equals(1)]), "(x = 1) + (y = 1)"),
        (Term::decimal("0.1") * r + x / 2.5, "0.1*r + x/2.5"),
        (r / Rational::new(1, 3).unwrap(), "r/(1/3)"),
        ((r * RealInterval::PI).apply(RealUnary::Sin).power(-3), "sin(r*pi)^(-3)"),
        (
            s.union(t).intersection(IntegerSet::from([1, 3])).cardinality(),
            "card((s union t) intersect {1, 3})",
        ),
    ];
    for (term, text) in terms {
        assert_eq!(model.display(&term).to_string(), text);
    }
    let formulas = [
        ((x - 2 * y).at_most(3), "x - 2*y <= 3"),
        (x.at_least(5) & y.greater_than(0) & z.differs_from(x), "x >= 5 and y > 0 and z != x"),
        (a & b | !c, "a and b or not c"),
        (a & (b | c), "a and (b or c)"),
        ((a | b) ^ c, "(a or b) xor c"),
        (a.implies(b).implies(c), "(a -> b) -> c"),
        (a.if_and_only_if(!x.within([1, 3]) | y.within(2..=4)), "a <-> not (x in {1, 3}) or y in 2..4"),
        (s.subset_of(t) & s.has_member(x), "s subset t and x in s"),
        (Formula::from(true), "true"),
        (global::all_different(&q), "all_different(q)"),
        (global::count([x, y], 2, z), "count([x, y], 2, z)"),
        (global::cumulative([(x, 2, 1), (y, 3, 4)], z), "cumulative([x, y], [2, 3], [1, 4], z)"),
        (global::disjunctive([(x, 2)], Empty::Outside), "disjunctive_strict([x], [2])"),
        (global::table([x, y], [[1, 2], [3, 4]]), "table([x, y], [[1, 2], [3, 4]])"),
    ];
    for (formula, text) in formulas {
        assert_eq!(model.display(&formula).to_string(), text);
    }
}

/// Evaluates printed arithmetic by the rules of school, on the variables `x0` and `x1`. `None` is undefined.
struct Calculator<'a>(Peekable<Chars<'a>>, [i128; 2]);

impl Calculator<'_> {
    fn sum(&mut self) -> Option<i128> {
        let mut value = self.product()?;
        while let Some(sign) = self.0.next_if(|letter| "+-".contains(*letter)) {
            value += if sign == '+' { self.product()? } else { -self.product()? };
        }
        Some(value)
    }

    fn product(&mut self) -> Option<i128> {
        let mut value = self.factor()?;
        while let Some(symbol) = self.0.next_if(|letter| "*/%".contains(*letter)) {
            value = match (symbol, self.factor()?) {
                ('*', other) => value * other,
                ('/', other) => value.checked_div(other)?,
                (_, other) => value.checked_rem(other)?,
            };
        }
        Some(value)
    }

    fn factor(&mut self) -> Option<i128> {
        let base = match self.0.next().unwrap() {
            '-' => return self.factor().map(|value| -value),
            '(' => (self.sum()?, assert_eq!(self.0.next(), Some(')'))).0,
            'x' => self.1[usize::from(self.0.next() == Some('1'))],
            digit => digit.to_digit(10).unwrap().into(),
        };
        Some(if self.0.next_if_eq(&'^').is_some() { base.pow(self.factor()? as u32) } else { base })
    }
}

#[test]
fn printed_arithmetic_has_the_value_of_the_term() {
    let leaf = prop_oneof![
        (-3..=3_i64).prop_map(Term::from),
        (0..2_u32).prop_map(|index| Term::from(Variable::new(index, Sort::Integer)))
    ];
    let terms = leaf.prop_recursive(4, 16, 2, |inner| {
        (0..9, inner.clone(), inner, -2..=2, -2..=2).prop_map(|(kind, x, y, a, b)| match kind {
            0 => x + y,
            1 => x - y,
            2 => x * y,
            3 => x / y,
            4 => x % y,
            5 => -x,
            6 => x.square(),
            7 => Term::linear([(a, x)]),
            _ => Term::linear([(a, x), (b, y)]),
        })
    });
    let random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let config = ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(3000) };
    let outcome = TestRunner::new_with_rng(config, random).run(&terms, |term| {
        let (point, text) = ([7, -5], term.to_string());
        let compact = text.replace("div", "/").replace("mod", "%").replace(' ', "");
        let read = Calculator(compact.chars().peekable(), point).sum();
        let meant = term.expression().hull(|variable| Hull::point(point[variable.index()])).value();
        prop_assert_eq!(read.map(Into::into), meant, "{}", text);
        prop_assert!(!["+-", "--", "*-", "/-", "%-"].iter().any(|signs| compact.contains(signs)), "{}", text);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn deep_and_shared_terms_print_in_linear_length() {
    let mut model = Model::new();
    let x = model.named("x").integer(..);
    let deep = (0..50_000).fold(Term::from(x), |term, _| 1 - term);
    assert_eq!(model.display(&deep).to_string().len(), 50_000 * "1 - ()".len() - 1);
    assert_eq!(format!("{:.10}", model.display(&deep)), "1 - (1 - …");

    let doubled = |times| (0..times).fold(Term::from(x), |term, _| &term + &term);
    assert_eq!(model.display(&doubled(2)).to_string(), "x + x + x + x");
    let sixteen = ["x"; 16].join(" + ");
    assert_eq!(model.display(&doubled(6)).to_string(), format!("#1 + #1 where #1 = #2 + #2, #2 = {sixteen}"));
    assert!(model.display(&doubled(1000)).to_string().len() < 30_000);
}

#[test]
fn a_model_and_its_solution_print_with_names() {
    let mut model = Model::new();
    let cost = model.named("total cost").integer(0..);
    let grid = model.integers(4, [1, 3]);
    model.set_array_name(grid.clone(), "grid", [1..=2, 1..=2]);
    let (price, other) = (model.named("price").real_between(Term::decimal("0.1"), 2), model.set(1..=2));
    let tag = model.named("budget").post((grid[2] * price).at_most(cost));
    model.post(other.has_member(grid[0]));
    model.minimize(cost);
    let text = "var 'total cost' in 0..+inf\nvar grid[1..2,1..2] in {1, 3}\nvar price in [0.1, 2]\nvar x6 subset {1..2}\n\
                constraint budget: grid[2,1]*price <= 'total cost'\nconstraint grid[1,1] in x6\nminimize 'total cost'\n";
    assert_eq!(model.to_string(), text);
    assert_eq!(
        [tag, ConstraintTag::new(1)].map(|tag| model.display(&tag).to_string()),
        ["budget", "constraint 1"]
    );

    let integers = [2, 1, 3, 1, 1].map(|value| Assigned::Integer(value.into()));
    let rest = [Assigned::Real(RealInterval::ONE), Assigned::Set([1].into())];
    let solution = Solution::from_iter(integers.into_iter().chain(rest)).belonging_to(model.scope());
    assert_eq!(solution.to_string(), "'total cost' = 2, grid = [[1, 3], [1, 1]], price = 1.0, x6 = {1}");
}

#[test]
fn a_name_is_never_taken_for_another_variable_or_for_syntax() {
    let mut model = Model::new();
    let named = ["x4", "a + b", "or", "line\nend"].map(|name| model.named(name).boolean());
    let sum = Term::sum(named.into_iter().chain([model.boolean()]));
    assert_eq!(model.display(&sum).to_string(), r"x4 + 'a + b' + 'or' + 'line\nend' + _4");
    assert_eq!(model.name(Model::new().boolean()), None);
}

#[test]
fn a_mistake_names_its_place() {
    let mistake = |build: fn(&mut Model)| {
        let mut model = Model::new();
        build(&mut model);
        model.check().unwrap_err()
    };
    let foreign = mistake(|model| _ = model.named("stray").post(Model::new().boolean()));
    assert_eq!(foreign.cause(), &ModelError::ForeignVariable);
    assert!(foreign.to_string().starts_with("`stray`: a variable belongs to another model"));
    let bound = mistake(|model| _ = model.named("speed").real(0.0..=f64::NAN));
    assert_eq!(bound.to_string(), "`speed`: a real bound or constant is not a number");
    assert_eq!(mistake(|model| model.set_array_name([None], "q", [1..=2])).cause(), &ModelError::WrongLength);
    // What is ill formed still prints.
    let wrong = Expression::apply(lattice_core::Operator::Global(global::Global::Count), []);
    assert_eq!(wrong.to_string(), "Global(Count)()");
}

#[test]
fn names_leave_the_digest_alone_and_tags_outlast_a_rewriting() {
    let mut model = Model::new();
    let x = model.integers(2, 0..=9);
    model.post(x[0].less_than(x[1]));
    model.post(x[0].differs_from(3));
    let digest = model.digest();
    model.set_array_name(x.clone(), "x", [0..=1]);
    model.set_constraint_name(ConstraintTag::new(1), "gap");
    assert_eq!(model.digest(), digest);

    let last = model.take_constraints().remove(1);
    model.put_constraint(last);
    assert_eq!(model.constraint_name(model.constraints()[0].tag()), Some("gap"));
    assert_eq!(model.named("more").post(true).index(), 2);
}
