//! Proofs that a box holds exactly one solution.
//!
//! If the interval Newton operator maps a box into its interior, the box holds exactly one root: see Neumaier,
//! "Interval Methods for Systems of Equations" (1990). The box is first widened a little, by ε-inflation.

use std::sync::Arc;

use lattice_core::RealInterval;

use super::existence::inflate;
use super::feasibility::PointFinder;
use super::root::Root;
use crate::arithmetic::boxes::is_within;
use crate::arithmetic::packed::Packed;
use crate::graph::builder::GraphBuilder;
use crate::graph::constraint::{ConstraintOrigin, Sense};
use crate::graph::packed_node::PackedGraph;
use crate::interface::contractor::Contractor;
use crate::interface::effort::Effort;
use crate::interface::tolerance::Tolerance;
use crate::newton::operator::NewtonOperator;
use crate::propagation::hc4::Hc4;
use crate::system::definition::{System, Verdict};

/// What a [`Prover`] found out about a box.
#[derive(Clone, Debug, PartialEq)]
pub enum Isolation {
    /// The box holds no solution.
    Empty,
    /// The box holds no solution other than this one, which lies in it or just beside it.
    Unique(Root),
    /// Nothing is proved.
    Unknown,
}

/// Proves that narrow boxes hold exactly one solution, by interval Newton steps on a slightly larger box.
///
/// A root on the border between two boxes is therefore proved from both. A root on the edge of the domain,
/// or where an inequality is an equality, needs exact arithmetic as well. It is proved if the coordinates at
/// stake are doubles, or equal one another by the form of the equations.
#[derive(Clone, Debug)]
#[doc(alias = "certification", alias = "existence")]
pub struct Prover {
    system: System,
    graph: Arc<PackedGraph>,
    operator: NewtonOperator,
    /// The number of variables that the domain does not fix.
    freedom: usize,
    /// HC4 on the equations alone, once it has been needed.
    tight: Option<Hc4>,
}

impl Prover {
    /// Prepares for the constraints and the domain of `system`.
    pub fn new(system: &System) -> Self {
        let graph = system.packed_graph();
        Self {
            system: system.clone(),
            operator: NewtonOperator::new(&graph),
            graph,
            freedom: system.freedom(),
            tight: None,
        }
    }

    /// Tries to prove that a non-empty part of the domain holds one solution, or none.
    pub fn isolate(&mut self, sides: &[RealInterval], effort: &mut Effort<'_>) -> Isolation {
        if self.operator.row_count() >= self.freedom {
            // A wide margin makes the regions of neighbouring boxes overlap, so that a root that both prove is
            // known to be one root. The narrow margin is for roots that are tiny, or near a singularity.
            for margin in [(1e-9, 1e-10), (1e-15, 1e-200)] {
                match self.enclose(sides, margin, effort) {
                    Isolation::Unique(root) => return self.confirm(root, effort),
                    Isolation::Empty => return Isolation::Empty,
                    Isolation::Unknown => {}
                }
            }
        }
        self.pinpoint(sides, effort)
    }

    /// Finds a region around the box in which as many equations as there are variables have one solution.
    fn enclose(&mut self, sides: &[RealInterval], margin: (f64, f64), effort: &mut Effort<'_>) -> Isolation {
        let sides: Vec<Packed> = sides.iter().map(|&side| side.into()).collect();
        let domain = self.system.domain();
        let widen = |(index, side): (usize, Packed)| {
            if domain[index].is_point() { side } else { inflate(side, margin) }
        };
        let mut region: Vec<Packed> = sides.iter().copied().enumerate().map(widen).collect();
        for _ in 0..4 {
            let image = match self.operator.step(&self.graph, &region, effort) {
                Ok(Some(image)) if image.rank == self.freedom => image,
                Ok(_) => break,
                Err(_) => return Isolation::Empty,
            };
            if sides.iter().zip(&self.operator.image).any(|(side, &image)| side.meet(image).is_empty()) {
                return Isolation::Empty;
            }
            if image.is_proved {
                let region = region.iter().map(|side| side.unpack()).collect();
                return self
                    .refine(effort)
                    .map_or(Isolation::Empty, |enclosure| Isolation::Unique(Root { enclosure, region }));
            }
            let hulls = sides.iter().zip(&self.operator.image).map(|(side, &image)| side.hull(image));
            region = hulls.enumerate().map(widen).collect();
        }
        Isolation::Unknown
    }

    /// Iterates from the last image while it shrinks. `None` if other equations refute it.
    fn refine(&mut self, effort: &mut Effort<'_>) -> Option<Vec<RealInterval>> {
        let mut enclosure = self.operator.image.clone();
        for _ in 0..20 {
            let is_narrow = enclosure.iter().all(|side| side.width() <= 1e-13 * side.magnitude());
            if is_narrow || self.operator.step(&self.graph, &enclosure, effort).ok()?.is_none() {
                break;
            }
            let mut has_shrunk = false;
            for (side, &image) in enclosure.iter_mut().zip(&self.operator.image) {
                has_shrunk |= side.meet(image).width() + 1e-30 < 0.25 * side.width();
                *side = Some(side.meet(image)).filter(|side| !side.is_empty())?;
            }
            if !has_shrunk {
                break;
            }
        }
        Some(enclosure.iter().map(|side| side.unpack()).collect())
    }

    /// Whether a root of the rewritten equations lies in the domain and satisfies the constraints as written.
    fn judge(&self, enclosure: &[RealInterval]) -> Verdict {
        let (system, values) = (&self.system, self.system.evaluate(enclosure));
        let is_square = self.operator.row_count() == self.freedom;
        let holds = system.stated().all(|constraint| match constraint.sense {
            Sense::Equal if is_square => system.is_continuous(constraint, &values),
            _ => system.is_entailed(constraint, &values),
        });
        if holds && is_within(enclosure, system.domain()) {
            return Verdict::Inner;
        }
        let is_outside =
            enclosure.iter().zip(system.domain()).any(|(side, &domain)| side.intersection(domain).is_empty());
        if is_outside || system.verdict(enclosure) == Verdict::Outer {
            Verdict::Outer
        } else {
            Verdict::Undecided
        }
    }

    /// Checks a root of the equations against the domain and the other constraints.
    fn confirm(&mut self, mut root: Root, effort: &mut Effort<'_>) -> Isolation {
        let mut verdict = self.judge(&root.enclosure);
        // Where the equations as written are defined, they have the same root as the rewritten ones. So HC4 on
        // them may narrow the enclosure further, in tight arithmetic.
        if verdict == Verdict::Undecided && self.is_continuous(&root.enclosure) {
            if self.tight().contract(&mut root.enclosure, effort).is_err() {
                return Isolation::Empty;
            }
            verdict = self.judge(&root.enclosure);
        }
        if verdict == Verdict::Undecided && self.is_excluded_point(&root) {
            verdict = Verdict::Outer;
        }
        match verdict {
            Verdict::Inner => Isolation::Unique(root),
            Verdict::Outer => Isolation::Empty,
            Verdict::Undecided => [(true, false), (false, true), (true, true)]
                .into_iter()
                .find_map(|(fixes, merges)| self.guess(&root, fixes, merges, effort))
                .map_or(Isolation::Unknown, |enclosure| Isolation::Unique(Root { enclosure, ..root })),
        }
    }

    /// Whether the root is exactly a round point that a strict inequality or a disequality rules out.
    fn is_excluded_point(&self, root: &Root) -> bool {
        let rounded = root
            .enclosure
            .iter()
            .zip(self.system.domain())
            .map(|(&side, &domain)| round_number(side, domain));
        let Some(point) = rounded.collect::<Option<Vec<_>>>() else { return false };
        let values = self.system.evaluate(&point);
        let mut equations = self.system.stated().filter(|constraint| constraint.is_equation());
        equations.all(|constraint| self.system.is_entailed(constraint, &values))
            && self.system.verdict(&point) == Verdict::Outer
    }

    /// Whether the equations, as they were written, are defined and continuous on the box.
    fn is_continuous(&self, sides: &[RealInterval]) -> bool {
        let values = self.system.evaluate(sides);
        let mut equations = self.system.stated().filter(|constraint| constraint.is_equation());
        equations.all(|constraint| self.system.is_continuous(constraint, &values))
    }

    fn tight(&mut self) -> &mut Hc4 {
        let system = &self.system;
        self.tight.get_or_insert_with(|| {
            let (mut builder, moved) = GraphBuilder::copy(system.primitive_graph(), |_, variable| variable);
            for constraint in system.stated().filter(|constraint| constraint.is_equation()) {
                builder.require(moved[constraint.root], Sense::Equal, ConstraintOrigin::Stated);
            }
            let equations =
                System::from_graph(builder.finish(), system.variables().to_vec(), system.domain().to_vec());
            Hc4::new(&equations).with_tolerance(Tolerance::new(0.1))
        })
    }

    /// Guesses that some coordinates of the root are round numbers, or equal each other, and proves that the
    /// system has a solution of that form in the region. The region holds only one, so that is the root.
    fn guess(
        &self,
        root: &Root,
        fixes: bool,
        merges: bool,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        let mut sides = root.enclosure.clone();
        if fixes {
            for (side, &domain) in sides.iter_mut().zip(self.system.domain()) {
                *side = round_number(*side, domain).unwrap_or(*side);
            }
        }
        let mut leader: Vec<usize> = (0..sides.len()).collect();
        if merges {
            let mut order = leader.clone();
            order.sort_by(|&a, &b| sides[a].low().total_cmp(&sides[b].low()));
            for pair in order.windows(2).filter(|pair| sides[pair[0]].high() >= sides[pair[1]].low()) {
                leader[pair[1]] = leader[pair[0]];
            }
        }
        let (mut builder, moved) = GraphBuilder::copy(self.system.primitive_graph(), |builder, variable| {
            match sides[leader[variable]] {
                side if side.is_point() => builder.constant(side),
                _ => leader[variable],
            }
        });
        let region: Vec<_> =
            leader.iter().map(|&at| if sides[at].is_point() { sides[at] } else { root.region[at] }).collect();
        let values = self.system.evaluate(&region);
        for constraint in
            self.system.stated().filter(|constraint| !self.system.is_entailed(constraint, &values))
        {
            let root = moved[constraint.root];
            if !constraint.is_equation() || root != builder.constant(RealInterval::ZERO) {
                builder.require(root, constraint.sense, ConstraintOrigin::Stated);
            }
        }
        let reduced = System::from_graph(builder.finish(), self.system.variables().to_vec(), region);
        let start: Vec<f64> = sides.iter().map(|side| side.midpoint()).collect();
        let found = PointFinder::new(&reduced).find(&start, f64::INFINITY, effort)?;
        let found: Vec<_> = leader.iter().map(|&at| found[at]).collect();
        (is_within(&found, &root.region) && is_within(&found, self.system.domain())).then_some(found)
    }

    /// Where Newton's method fails, tight arithmetic may still leave a single point that can be checked.
    fn pinpoint(&mut self, sides: &[RealInterval], effort: &mut Effort<'_>) -> Isolation {
        let mut enclosure = sides.to_vec();
        if self.tight().contract(&mut enclosure, effort).is_err() {
            return Isolation::Empty;
        }
        match self.system.verdict(&enclosure) {
            Verdict::Outer => Isolation::Empty,
            Verdict::Inner if enclosure.iter().all(|side| side.is_point()) => {
                Isolation::Unique(Root { enclosure, region: sides.to_vec() })
            }
            _ => Isolation::Unknown,
        }
    }
}

/// A bound of the domain that lies in `side`, or else a number of few binary digits that does.
fn round_number(side: RealInterval, domain: RealInterval) -> Option<RealInterval> {
    let short = f64::from_bits((side.midpoint().to_bits() + (1 << 31)) >> 32 << 32);
    [domain.low(), domain.high(), 0.0, short]
        .into_iter()
        .find(|&value| side.contains(value))
        .and_then(RealInterval::point)
}
