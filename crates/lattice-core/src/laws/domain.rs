//! The laws of a domain, checked by playing random scripts of calls on it and on a plain list of solutions.

use proptest::prelude::any;

use super::domain_view::{Lent, Projection, check_difference, check_queries, lent};
use super::point::{Point, SETS, interval};
use super::runner::{Checked, Violation, choose, law, run};
use crate::{
    Change, Domain, Events, Hold, Hull, Integer, IntegerLattice, IntegerSet, Lattice, Narrowing, Outcome,
    RealInterval, SetInterval, Sort, Value, Variable,
};

/// Each of three variables takes one of so many values.
const VALUES: i64 = 8;
/// The kinds of step in a script. Those from this number on read and narrow a difference.
const STEPS: u8 = 16;

/// Checks a domain on random scripts of narrowings, saves, restores, reports and offered sums, for each sort that it
/// holds. `make` gives the domain with no variable.
///
/// - No narrowing loses a solution or gains a value, and one that leaves nothing fails.
/// - The quick queries agree with `project`.
/// - `restore` brings back every projection and forgets every relation that came since.
/// - `take_changes` reports each changed variable once, with the events that happened and no others.
/// - `project_difference` holds every solution and is as tight as the bounds; `embed_difference` loses none.
/// - What `absorb` and `track` say they hold wholly fails on values that violate it.
///
/// # Errors
///
/// Names the broken law and the method to mend, and lists the calls that led there.
pub fn domain<D: Domain>(make: impl Fn() -> D) -> Result<(), Violation> {
    let says = D::HOLDS_INTEGERS;
    law!(
        says == D::holds(Sort::Integer),
        "`HOLDS_INTEGERS` agrees with `holds`",
        "`HOLDS_INTEGERS`",
        "it is {says}"
    );
    // Differences come last, since their defaults rest on the other methods and would be blamed for their faults.
    let passes = [Sort::Integer, Sort::Real, Sort::Set].map(|sort| (sort, 128, STEPS));
    let passes = passes.into_iter().chain([(Sort::Integer, 48, STEPS + 6)]);
    for (sort, cases, kinds) in passes.filter(|(sort, ..)| D::holds(*sort)) {
        let scripts = (0..6_usize, proptest::collection::vec((0..kinds, any::<u64>()), 0..24));
        run(cases, scripts, &|(place, steps)| {
            let offset = match sort {
                Sort::Integer => [-3, -3, -3, 60, (1 << 31) - 4, 1 << 59][place],
                Sort::Real => -3,
                Sort::Set => 0,
            };
            let mut script = Script::new(make(), sort, offset);
            let outcome = script.play(&steps);
            outcome.map_err(|law| Violation(format!("{law}\n  after:\n    {}", script.calls.join("\n    "))))
        })?;
    }
    Ok(())
}

/// The numbers of the values of the three variables. An integer is its number, and a real is half of it.
type Solution = [i64; 3];
type Weights = [i64; 3];
/// Whether a narrowing keeps a value.
type Keeps = Box<dyn Fn(&Point) -> bool>;

fn weighted(weights: &Weights, solution: &Solution) -> i64 {
    weights.iter().zip(solution).map(|(weight, number)| weight * number).sum()
}

/// What a restore must bring back.
#[derive(Clone)]
struct State<V> {
    /// The assignments that satisfy every call so far.
    solutions: Vec<Solution>,
    /// The sums, with their ranges, that the domain says it holds wholly.
    absorbed: Vec<(Weights, i64, i64)>,
    projections: Vec<Projection<V>>,
}

struct Script<D: Domain> {
    domain: D,
    lent: Vec<Lent<D>>,
    sort: Sort,
    offset: i64,
    /// The three variables and then the tracked sums, each with the sum that it stands for and how that is held.
    variables: Vec<(Variable, Weights, Hold)>,
    state: State<D::Integer>,
    saved: Vec<State<D::Integer>>,
    /// The projections at the last report.
    reported: Vec<Projection<D::Integer>>,
    is_failed: bool,
    calls: Vec<String>,
}

impl<D: Domain> Script<D> {
    fn new(mut domain: D, sort: Sort, offset: i64) -> Self {
        let start = domain.reserved().end as u32;
        // The gap stands for a variable of another sort.
        let units = [(0, [1, 0, 0]), (1, [0, 1, 0]), (3, [0, 0, 1])];
        let variables =
            units.map(|(index, weights)| (Variable::new(start + index, sort), weights, Hold::Nothing));
        variables.iter().for_each(|(variable, ..)| domain.declare(*variable));
        let solution =
            |code: i64| [code, code / VALUES, code / VALUES / VALUES].map(|code| offset + code % VALUES);
        let solutions = (0..VALUES.pow(3)).map(solution).collect();
        Self {
            domain,
            lent: lent(sort),
            sort,
            offset,
            variables: variables.into(),
            state: State { solutions, absorbed: Vec::new(), projections: Vec::new() },
            saved: Vec::new(),
            reported: Vec::new(),
            is_failed: false,
            calls: variables
                .map(|(variable, ..)| format!("declare({variable:?}), of the sort {sort}"))
                .into(),
        }
    }

    fn play(&mut self, steps: &[(u8, u64)]) -> Checked {
        self.settle(Ok(()), "`declare`")?;
        self.domain.take_changes(&mut Vec::new());
        self.reported = self.project();
        for &(kind, mut bits) in steps {
            let is_relational = D::RELATIONAL && self.sort != Sort::Set;
            match kind {
                0 | 1 => self.save()?,
                2 | 3 => self.restore()?,
                4 | 5 => self.report()?,
                6 | 7 if is_relational && self.sort == Sort::Integer => self.absorb(&mut bits)?,
                8 if is_relational && self.saved.is_empty() => self.track(&mut bits)?,
                9 => self.fix(self.draw(&mut bits), &mut bits)?,
                STEPS.. => self.narrow_difference(&mut bits)?,
                _ => self.narrow(&mut bits)?,
            }
            if self.is_failed && self.saved.is_empty() {
                return Ok(());
            } else if self.is_failed {
                self.restore()?;
            }
        }
        self.report()?;
        (0..self.saved.len()).try_for_each(|_| self.restore())
    }

    fn point(&self, number: i64) -> Point {
        match self.sort {
            Sort::Integer => Point::Integer(number),
            Sort::Real => Point::Real(number as f64 / 2.0),
            Sort::Set => Point::set(SETS[number.rem_euclid(VALUES) as usize]),
        }
    }

    fn project(&self) -> Vec<Projection<D::Integer>> {
        self.variables
            .iter()
            .map(|(variable, ..)| Projection::of(&self.domain, &self.lent, *variable))
            .collect()
    }

    /// Mostly a solution, so that scripts seldom fail at once.
    fn draw(&self, bits: &mut u64) -> Solution {
        let any = [(); 3].map(|()| self.offset + choose(&[0, 1, 2, 3, 4, 5, 6, 7], bits));
        let is_wild = choose(&[false, false, false, true], bits) || self.state.solutions.is_empty();
        if is_wild { any } else { choose(&self.state.solutions, bits) }
    }

    /// Checks the domain after a call of `methods` that gave `outcome`.
    fn settle(&mut self, outcome: Outcome, methods: &str) -> Checked {
        self.is_failed = outcome.is_err();
        if self.is_failed {
            let lost = self.state.solutions.first().map(|solution| solution.map(|number| self.point(number)));
            law!(lost.is_none(), "no solution is lost", methods, "it failed, though {lost:?} is a solution");
            return Ok(());
        }
        let (now, earlier) = (self.project(), std::mem::take(&mut self.state.projections));
        for (at, ((variable, weights, _), projection)) in self.variables.iter().zip(&now).enumerate() {
            law!(
                !projection.is_bottom(),
                "a narrowing that leaves nothing fails",
                methods,
                "{variable:?} is bottom"
            );
            let mut numbers: Vec<i64> =
                self.state.solutions.iter().map(|own| weighted(weights, own)).collect();
            numbers.sort_unstable();
            numbers.dedup();
            for point in numbers.iter().map(|number| self.point(*number)) {
                law!(
                    projection.holds(&point),
                    "no solution is lost",
                    methods,
                    "{variable:?} is {projection:?}, which lacks {point:?}"
                );
            }
            if let Some(number) = numbers.get(self.calls.len() % numbers.len().max(1)) {
                check_queries(&self.domain, &self.lent, *variable, &self.point(*number))?;
            }
            let centre = weighted(weights, &[self.offset + VALUES / 2; 3]);
            for point in (centre - VALUES..centre + VALUES).map(|number| self.point(number)) {
                let is_gained =
                    projection.holds(&point) && earlier.get(at).is_some_and(|old| !old.holds(&point));
                law!(
                    !is_gained,
                    "no value is gained",
                    methods,
                    "{variable:?} is {projection:?}, which has {point:?} again"
                );
            }
        }
        self.state.projections = now;
        self.check_relations()
    }

    /// A relation that is held wholly has no propagator, so nothing else would refuse values that violate it.
    fn check_relations(&self) -> Checked {
        let fixed = |at: usize| self.domain.fixed(self.variables[at].0);
        let values = (self.sort == Sort::Integer).then(|| Some([fixed(0)?, fixed(1)?, fixed(2)?])).flatten();
        let Some(values) = values else { return Ok(()) };
        const LAW: &str = "a relation that is held wholly fails on values that violate it";
        for (weights, low, high) in &self.state.absorbed {
            let holds = (low..=high).contains(&&weighted(weights, &values));
            law!(holds, LAW, "`absorb`, or answer `Hold::Partly`", "the variables are fixed to {values:?}");
        }
        for (at, (name, weights, hold)) in self.variables.iter().enumerate() {
            let holds =
                *hold != Hold::Wholly || fixed(at).is_none_or(|sum| sum == weighted(weights, &values));
            law!(
                holds,
                LAW,
                "`track`, or answer `Hold::Partly`",
                "{name:?} is {:?} at {values:?}",
                fixed(at)
            );
        }
        Ok(())
    }

    fn narrow(&mut self, bits: &mut u64) -> Checked {
        let at = choose(&Vec::from_iter(0..self.variables.len()), bits);
        let centre = weighted(&self.variables[at].1, &self.draw(bits));
        let [low, high] = [-1, 1].map(|sign| centre + sign * choose(&[0, 1, 2, 5], bits));
        let way = choose(&[0, 1, 2, 3, 4, 5, 6, 7], bits);
        self.narrow_by(at, way, [low, centre, high])
    }

    /// Narrows one variable in one of the ways that its sort has. Way 0 keeps the values from `low` to `high`.
    fn narrow_by(&mut self, at: usize, way: usize, [low, centre, high]: [i64; 3]) -> Checked {
        let (variable, weights, _) = self.variables[at];
        let listed = [low, centre, high].map(|number| self.point(number));
        let lent = self.lent.get(way / 4 % self.lent.len().max(1)).filter(|_| way % 4 == 3);
        let (method, argument, outcome, keeps): (_, _, _, Keeps) = match (&listed, lent) {
            (_, Some(lent)) => {
                let (outcome, listed) = ((lent.embed)(&mut self.domain, variable, &listed), listed.clone());
                ("embed_value", format!("{listed:?}"), outcome, Box::new(move |point| listed.contains(point)))
            }
            ([Point::Set(first), _, Point::Set(last)], _) => {
                let hull = SetInterval::point(first).join(&SetInterval::point(last));
                let outcome = self.domain.embed_set(variable, &hull);
                ("embed_set", format!("{hull:?}"), outcome, Box::new(move |point| point.is_in_hull(&hull)))
            }
            ([Point::Real(low), _, Point::Real(high)], _) => {
                let range = interval(*low, if way == 1 { f64::INFINITY } else { *high });
                let outcome = self.domain.embed_real(variable, range);
                ("embed_real", format!("{range:?}"), outcome, Box::new(move |point| point.is_in_hull(&range)))
            }
            _ => {
                let (method, kept, outcome) = self.narrow_integer(variable, way, [low, centre, high]);
                let argument = format!("{kept}");
                (
                    method,
                    argument,
                    outcome,
                    Box::new(move |point| matches!(point, Point::Integer(own) if kept.contains(*own))),
                )
            }
        };
        self.calls.push(format!("{method}({variable:?}), keeping {argument}"));
        let mut solutions = std::mem::take(&mut self.state.solutions);
        let mut known = std::collections::BTreeMap::new();
        solutions.retain(|own| {
            *known.entry(weighted(&weights, own)).or_insert_with_key(|sum| keeps(&self.point(*sum)))
        });
        self.state.solutions = solutions;
        let before = self.state.projections.clone();
        self.settle(outcome, &format!("`{method}`"))?;
        let moved =
            before.iter().zip(&self.state.projections).enumerate().find(|(own, (a, b))| *own != at && a != b);
        law!(
            D::RELATIONAL || self.is_failed || moved.is_none(),
            "only a relational domain narrows other variables",
            "`RELATIONAL`",
            "another variable changed: {moved:?}"
        );
        Ok(())
    }

    /// Gives the method that it called, the values that the call keeps, and its outcome.
    fn narrow_integer(
        &mut self,
        variable: Variable,
        way: usize,
        [low, centre, high]: [i64; 3],
    ) -> (&'static str, IntegerSet, Outcome) {
        let narrowing = match way {
            0 | 1 => {
                let kept: IntegerSet =
                    if way == 0 { (low..=high).into() } else { [low, centre, high].into() };
                let pieces = kept.ranges().iter().map(D::Integer::enclose);
                let element = pieces.fold(D::Integer::bottom(), |all, piece| all.join(&piece));
                return ("embed", kept, self.domain.embed(variable, &element));
            }
            2 => {
                let range: RealInterval = Hull::new(low, high).real_hull();
                return ("embed_real", (low..=high).into(), self.domain.embed_real(variable, range));
            }
            3 => Narrowing::AtLeast(low),
            4 => Narrowing::AtMost(high),
            5 => Narrowing::Without(high),
            6 => Narrowing::WithoutAll { base: low - 1, bits: 0b1001_0101 },
            _ => Narrowing::Exactly(centre),
        };
        ("narrow", narrowing.into(), self.domain.narrow(variable, narrowing))
    }

    /// Fixes every variable in turn, as search does, and undoes that. A tracked sum may get a wrong value.
    fn fix(&mut self, solution: Solution, bits: &mut u64) -> Checked {
        self.save()?;
        for at in 0..self.variables.len() {
            let number = weighted(&self.variables[at].1, &solution)
                + i64::from(at > 2 && choose(&[false, true], bits));
            if !self.is_failed {
                self.narrow_by(at, 0, [number; 3])?;
            }
        }
        self.restore()
    }

    fn narrow_difference(&mut self, bits: &mut u64) -> Checked {
        let [(x, of_x, _), (y, of_y, _)] = [(); 2].map(|()| choose(&self.variables, bits));
        let weights = [0, 1, 2].map(|at| of_x[at] - of_y[at]);
        let values =
            |script: &Self| script.state.solutions.iter().map(|own| weighted(&weights, own)).collect();
        check_difference(&self.domain, x, y, values(self))?;
        let centre = weighted(&weights, &self.draw(bits));
        let range = choose(&[Hull::from(..=centre), (centre..).into(), (centre..=centre + 1).into()], bits);
        let outcome = self.domain.embed_difference(x, y, &range);
        self.calls.push(format!("embed_difference({x:?}, {y:?}, {range:?})"));
        self.state.solutions.retain(|own| range.contains(weighted(&weights, own)));
        self.settle(outcome, "`embed_difference`")?;
        if self.is_failed {
            return Ok(());
        }
        let left = self.domain.project_difference(x, y);
        law!(
            left.value().is_none() || left.is_within(&range) || !D::Integer::PRECISION.holds_bounds(),
            "a narrowing that leaves nothing fails",
            "`embed_difference`",
            "{x:?} − {y:?} is {left:?}"
        );
        check_difference(&self.domain, x, y, values(self))
    }

    fn sum(&self, bits: &mut u64) -> (Weights, Vec<(Integer, Variable)>) {
        let mut weights = choose(
            &[[1, -1, 0], [1, -1, 0], [-1, 1, 0], [1, 1, 0], [-1, -1, 0], [2, -1, 0], [1, 1, -1]],
            bits,
        );
        weights.rotate_left(choose(&[0, 1, 2], bits));
        let summands = weights.iter().zip(&self.variables).filter(|(weight, _)| **weight != 0);
        (weights, summands.map(|(weight, (variable, ..))| ((*weight).into(), *variable)).collect())
    }

    fn absorb(&mut self, bits: &mut u64) -> Checked {
        let (weights, sum) = self.sum(bits);
        let centre = weighted(&weights, &self.draw(bits));
        let (low, high, range) = match choose(&[0, 1, 2, 3], bits) {
            0 => (i64::MIN, centre, Hull::from(..=centre)),
            1 => (centre, i64::MAX, Hull::from(centre..)),
            2 => (centre, centre, Hull::point(centre)),
            _ => (centre - 1, centre + 2, Hull::new(centre - 1, centre + 2)),
        };
        let outcome = self.domain.absorb(&sum, &range);
        self.calls.push(format!("absorb({sum:?}, {range:?}), which gave {outcome:?}"));
        let excess =
            |own: &Solution| weighted(&weights, own).abs_diff(weighted(&weights, own).clamp(low, high));
        let nearest_violation =
            self.state.solutions.iter().copied().filter(|own| excess(own) > 0).min_by_key(excess);
        // A domain that declines must not rely on the relation, for its caller may be only trying it.
        if outcome != Ok(Hold::Nothing) {
            self.state.solutions.retain(|own| (low..=high).contains(&weighted(&weights, own)));
        }
        self.state.absorbed.extend((outcome == Ok(Hold::Wholly)).then_some((weights, low, high)));
        self.settle(outcome.map(drop), "`absorb`")?;
        nearest_violation
            .filter(|_| outcome == Ok(Hold::Wholly))
            .map_or(Ok(()), |violation| self.fix(violation, bits))
    }

    fn track(&mut self, bits: &mut u64) -> Checked {
        self.report()?;
        let (weights, sum) = self.sum(bits);
        let last = self.variables.last().map_or(0, |(variable, ..)| variable.index());
        let name = Variable::new((last + 1).max(self.domain.reserved().end) as u32, self.sort);
        let outcome = self.domain.track(name, &sum);
        self.calls.push(format!("track({name:?}, {sum:?}), which gave {outcome:?}"));
        if let Ok(hold @ (Hold::Partly | Hold::Wholly)) = outcome {
            self.variables.push((name, weights, hold));
        }
        self.settle(outcome.map(drop), "`track`")?;
        if !self.is_failed {
            // Whether the first bounds of a name count as changes is left open.
            self.domain.take_changes(&mut Vec::new());
            self.reported = self.project();
        }
        Ok(())
    }

    fn save(&mut self) -> Checked {
        // As in a search, where propagation has passed on every change before a state is saved.
        self.report()?;
        self.domain.save();
        self.calls.push("save()".into());
        self.saved.push(self.state.clone());
        let (now, before) = (self.project(), &self.state.projections);
        law!(now == *before, "saving changes nothing", "`save`", "{before:?} became {now:?}");
        Ok(())
    }

    fn restore(&mut self) -> Checked {
        self.domain.restore();
        self.calls.push("restore()".into());
        let saved = self.saved.pop();
        let was_saved = saved.is_some();
        self.state = saved.unwrap_or_else(|| self.state.clone());
        self.is_failed = false;
        let (now, due) = (self.project(), &self.state.projections);
        law!(
            now == *due,
            "restoring brings back the saved state, if there is one",
            "`save`, `restore`",
            "{due:?} came back as {now:?}"
        );
        if was_saved {
            let mut changes = Vec::new();
            self.domain.take_changes(&mut changes);
            law!(
                changes.is_empty(),
                "restoring drops unreported changes",
                "`restore`",
                "it left {changes:?}"
            );
            self.reported = now;
        }
        Ok(())
    }

    fn report(&mut self) -> Checked {
        let earlier = Change::new(Variable::new(u32::MAX, self.sort), Events::ANY);
        let mut changes = vec![earlier];
        self.domain.take_changes(&mut changes);
        self.calls.push("take_changes()".into());
        law!(
            changes.first() == Some(&earlier),
            "changes are appended to the list",
            "`take_changes`",
            "it left {changes:?}"
        );
        let mut unexplained = changes.len() - 1;
        for (at, (variable, ..)) in self.variables.iter().enumerate() {
            let own = changes.iter().find(|change| change.variable == *variable);
            unexplained -= usize::from(own.is_some());
            let events = own.map_or(Events::NONE, |change| change.events);
            self.state.projections[at].check_report(&self.reported[at], *variable, events)?;
        }
        law!(
            unexplained == 0,
            "only declared variables are reported, each once",
            "`take_changes`",
            "it gave {:?}",
            &changes[1..]
        );
        self.reported.clone_from(&self.state.projections);
        Ok(())
    }
}
