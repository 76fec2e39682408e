//! Declared bounds as they were written. The domain rounds them outward, which a proved solution must not rely on.

use lattice_core::{Operator, Rational, RealInterval};

use super::definition::System;

#[derive(Clone, Debug)]
pub(crate) struct DeclaredBounds {
    /// The doubles that certainly lie between them.
    pub(crate) inner: RealInterval,
    /// The lower and the upper bound, where they are finite and known exactly.
    pub(crate) exact: [Option<Rational>; 2],
}

impl DeclaredBounds {
    pub(crate) fn is_fixed(&self) -> bool {
        self.exact[0].is_some() && self.exact[0] == self.exact[1]
    }
}

impl System {
    /// The bounds of each side.
    pub(crate) fn declared_bounds(&self) -> Vec<DeclaredBounds> {
        let bounds = |(side, &domain): (usize, &RealInterval)| {
            let written = self.stated_system().model().zip(self.variables().get(side));
            let Some(ends) = written.and_then(|(model, &variable)| model.real_bounds(variable)) else {
                let exact = [domain.low(), domain.high()].map(Rational::from_f64);
                return DeclaredBounds { inner: domain, exact };
            };
            let [low, high] = ends.each_ref().map(|end| match end.parts() {
                Some((Operator::RealConstant(enclosure), _)) => *enclosure,
                _ => RealInterval::ENTIRE,
            });
            // An infinite bound is written as a half-line.
            let low = if low.is_bounded() { low.high() } else { low.low() };
            let high = if high.is_bounded() { high.low() } else { high.high() };
            let inner = RealInterval::new(low, high).unwrap_or(RealInterval::EMPTY);
            let mut exact = ends.each_ref().map(|end| end.exact_value());
            let is_ordered = matches!(&exact, [Some(low), Some(high)] if low <= high);
            if inner.is_empty() && !is_ordered {
                exact = [None, None];
            }
            DeclaredBounds { inner, exact }
        };
        self.domain().iter().enumerate().map(bounds).collect()
    }
}
