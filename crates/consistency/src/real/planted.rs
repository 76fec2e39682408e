//! Random systems with a known solution.

use lattice_core::{Model, RealBinary, RealInterval, RealUnary, Term, Terms};

use super::precise::Precise;
use crate::random::Random;

/// A random model of up to four real variables, and a point that satisfies it exactly.
///
/// The point is chosen first. Each expression is evaluated there with 256 binary places, and compared with
/// the two doubles around that value. Every operator occurs, as do repeated variables, shared subexpressions,
/// unbounded domains and points on their edge.
#[derive(Clone, Debug)]
pub struct Planted {
    seed: u64,
    model: Model,
    point: Vec<f64>,
}

impl Random {
    /// Round numbers make exact zeros and ties, and the others make rounding errors.
    fn number(&mut self) -> f64 {
        match self.below(3) {
            0 => self.pick(&[0.0, 1.0, -1.0, 0.5, 2.0, -3.0, 0.25, 4.0]),
            _ => (0.01 + self.unit()) * self.pick(&[1.0, -1.0, 3.0, -3.0, 20.0]),
        }
    }
}

type Valued = (Term, Precise);

struct Generator {
    random: Random,
    variables: Vec<Valued>,
    /// Earlier subexpressions with their depths, to be used again.
    earlier: Vec<(Valued, u32)>,
}

impl Generator {
    fn constant(&mut self) -> Valued {
        let value = self.random.number();
        // Some constants are only enclosed, as a decimal literal is.
        let high = if value != 0.0 && self.random.below(3) == 0 { value.next_up() } else { value };
        (RealInterval::new(value, high).unwrap_or(RealInterval::ENTIRE).into(), Precise::new(value))
    }

    fn expression(&mut self, depth: u32) -> Valued {
        if depth == 0 {
            return self.random.pick(&self.variables);
        }
        loop {
            if let Some(valued) = self.attempt(depth) {
                self.earlier.push((valued.clone(), depth));
                return valued;
            }
        }
    }

    fn attempt(&mut self, depth: u32) -> Option<Valued> {
        use {RealBinary::*, RealUnary::*};
        let unary = |operator, (term, value): Valued| Some((term.apply(operator), value.unary(operator)?));
        let binary = |operator, (a, x): Valued, (b, y): Valued| {
            Some((a.apply_with(operator, b), x.binary(operator, &y)?))
        };
        let (deep, shallow) = (depth - 1, self.random.below(depth as usize) as u32);
        match self.random.below(12) {
            0 => self
                .earlier
                .get(self.random.below(self.earlier.len() + 1))
                .filter(|known| known.1 <= depth)
                .map(|known| known.0.clone()),
            1..=5 => binary(
                self.random.pick(&[Add, Add, Subtract, Multiply, Multiply]),
                self.expression(deep),
                self.expression(shallow),
            ),
            6 => binary(
                self.random.pick(&[Add, Multiply, Multiply, Divide]),
                self.constant(),
                self.expression(deep),
            ),
            7 => binary(
                self.random.pick(&[Divide, Divide, Power, Minimum, Maximum, Atan2]),
                self.expression(shallow),
                self.expression(deep),
            ),
            8 => unary(
                self.random.pick(&[
                    Square,
                    IntegerPower(3),
                    IntegerPower(4),
                    IntegerPower(5),
                    IntegerPower(-1),
                    IntegerPower(-2),
                ]),
                self.expression(deep),
            ),
            9 => unary(
                self.random.pick(&[Sin, Cos, Sin, Cos, Exp, Ln, SquareRoot, Negate]),
                self.expression(deep),
            ),
            10 => unary(
                self.random.pick(&[
                    Absolute, Sign, Floor, Ceiling, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh,
                    Atanh,
                ]),
                self.expression(deep),
            ),
            // A polynomial in one variable.
            _ => {
                let variable = self.expression(0);
                (2..3 + self.random.below(3) as i32).try_fold(variable.clone(), |sum, exponent| {
                    binary(
                        Add,
                        sum,
                        binary(Multiply, self.constant(), unary(IntegerPower(exponent), variable.clone())?)?,
                    )
                })
            }
        }
    }
}

impl Planted {
    /// The same seed gives the same system.
    pub fn new(seed: u64) -> Self {
        let (mut random, mut model) = (Random::new(seed), Model::new());
        let point: Vec<f64> = (0..1 + random.below(4)).map(|_| random.number()).collect();
        let scale = random.pick(&[1e-12, 1e-7, 1e-3, 0.1, 0.1, 1.0, 1.0, 10.0, 1e8]);
        let mut reach = || match random.below(16) {
            0 | 1 => 0.0,
            2 => f64::INFINITY,
            _ => scale * random.unit(),
        };
        let declare =
            |&value: &f64| (model.real(value - reach()..=value + reach()).into(), Precise::new(value));
        let variables = point.iter().map(declare).collect();
        let count = (point.len() + random.pick(&[0, 1, 1, 1, 2]) - 1).max(1);
        let mut generator = Generator { random, variables, earlier: Vec::new() };
        for _ in 0..count {
            let depth = 1 + generator.random.below(3) as u32;
            let (term, value) = generator.expression(depth);
            let (low, high) = value.bounds();
            model.post(match generator.random.below(10) {
                0 => term.at_least(low),
                1 => term.at_most(high),
                _ => term.equals(RealInterval::new(low, high).unwrap_or(RealInterval::ENTIRE)),
            });
        }
        Self { seed, model, point }
    }

    /// The seed that it was made from.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The variables and constraints.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The solution, with one number for each variable.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Whether a box holds the solution.
    pub fn lies_in(&self, sides: &[RealInterval]) -> bool {
        sides.len() == self.point.len()
            && sides.iter().zip(&self.point).all(|(side, &value)| side.contains(value))
    }
}
