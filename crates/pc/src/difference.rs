//! The difference of two variables, as a propagator reads, narrows and watches it.

use lattice_core::{
    Domain, Failure, Hold, Hull, Integer, IntegerBinary, IntegerLattice, IntegerUnary, Lattice, Narrowing,
    Outcome, RealInterval, Sort, Value, Variable,
};

/// `x − y`, for a [`Propagator`](crate::Propagator) to read, narrow and watch.
///
/// Keep it in the propagator, and list it in [`differences`](crate::Propagator::differences). When the propagator
/// is added, a relational domain is asked to [track](Domain::track) the difference, and the propagator wakes when
/// that changes even if no bound of `x` or `y` does. On a store it answers from the bounds, and takes no variable
/// or propagator of its own.
///
/// ```
/// use domains::{Interval, Octagon, Store};
/// use lattice_core::{Domain, Model, Narrowing, Outcome, Terms};
/// use pc::{Context, Difference, Pc, Propagator, Status};
///
/// /// Two variables are at least 10 apart.
/// struct Apart(Difference);
///
/// impl<D: Domain> Propagator<D> for Apart {
///     fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
///         if self.0.lower(domain) > -10 {
///             self.0.narrow(domain, Narrowing::AtLeast(10))?;
///         } else if self.0.upper(domain) < 10 {
///             self.0.narrow(domain, Narrowing::AtMost(-10))?;
///         }
///         Ok(Status::Open)
///     }
///
///     fn differences(&mut self) -> Vec<&mut Difference> {
///         vec![&mut self.0]
///     }
/// }
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=99), model.integer(0..=99));
/// model.post(x.at_least(y));
///
/// // The octagon knows that x − y ≥ 0, so x must be the greater by 10.
/// let mut octagon = Pc::new(Octagon::<i64>::new(), &model)?;
/// octagon.add(Apart(Difference::new(x, y)), [])?;
/// octagon.propagate()?;
/// assert_eq!(octagon.project_difference(x, y), (10..=99).into());
///
/// // The bounds do not tell which is the greater.
/// let mut store = Pc::new(Store::<Interval>::new(), &model)?;
/// store.add(Apart(Difference::new(x, y)), [])?;
/// store.propagate()?;
/// assert_eq!(store.project_difference(x, y), (-99..=99).into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Panics
///
/// Only [`project_real`](Self::project_real) and [`embed_real`](Self::embed_real) serve real variables. The other
/// methods may panic unless both variables are integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    x: Variable,
    y: Variable,
    /// The variable by which the domain tracks the earlier of the two minus the later.
    name: Option<Variable>,
    /// How much the domain holds of what the name stands for.
    hold: Hold,
}

impl Difference {
    /// `x − y`
    pub fn new(x: Variable, y: Variable) -> Self {
        Self { x, y, name: None, hold: Hold::Nothing }
    }

    /// A range that holds the difference.
    pub fn project<D: Domain>(&self, domain: &D) -> Hull {
        let range = domain.project_difference(self.x, self.y);
        self.name.map_or(range.clone(), |name| range.intersection(&self.orient(domain.project(name).hull())))
    }

    /// Meets the difference with `range`, as far as the domain can hold that.
    ///
    /// # Errors
    ///
    /// Fails if no value is left, like every other narrowing method.
    pub fn embed<D: Domain>(&self, domain: &mut D, range: &Hull) -> Outcome {
        let Some(name) = self.name else { return domain.embed_difference(self.x, self.y, range) };
        let narrowed = domain.project(name).restrict(&self.orient(range.clone()).into());
        domain.embed(name, &narrowed)?;
        if self.hold == Hold::Wholly { Ok(()) } else { self.narrow_operands(domain, range) }
    }

    /// The least value, or `i64::MIN` if that is less or there is none. See [`IntegerLattice::lower`].
    #[inline]
    pub fn lower<D: Domain>(&self, domain: &D) -> i64 {
        self.on_words(domain).map_or_else(|| self.project(domain).lower(), |(low, _)| low)
    }

    /// The greatest value, or `i64::MAX` if that is more or there is none. See [`IntegerLattice::upper`].
    #[inline]
    pub fn upper<D: Domain>(&self, domain: &D) -> i64 {
        self.on_words(domain).map_or_else(|| self.project(domain).upper(), |(_, high)| high)
    }

    /// Applies an elementary narrowing. A value is removed once it is a bound of the difference.
    ///
    /// # Errors
    ///
    /// Fails if no value is left.
    pub fn narrow<D: Domain>(&self, domain: &mut D, narrowing: Narrowing) -> Outcome {
        if let Some((low, high)) = self.on_words(domain) {
            match narrowing {
                Narrowing::AtLeast(value) if value <= low => return Ok(()),
                Narrowing::AtMost(value) if value >= high => return Ok(()),
                Narrowing::Without(value) if value != low && value != high => return Ok(()),
                _ => {}
            }
        }
        let left = self.project(domain).restrict(&narrowing.into());
        self.embed(domain, &left)
    }

    /// An interval that holds the difference of two reals, or of integers viewed as reals.
    pub fn project_real<D: Domain>(&self, domain: &D) -> RealInterval {
        if self.x == self.y {
            return RealInterval::ZERO;
        } else if self.is_of_integers() {
            return self.project(domain).real_hull();
        }
        let of_bounds = domain.project_real(self.x) - domain.project_real(self.y);
        let of_name =
            |name| if self.x < self.y { domain.project_real(name) } else { -domain.project_real(name) };
        self.name.map_or(of_bounds, |name| of_bounds.intersection(of_name(name)))
    }

    /// Meets the difference of two reals, or of integers viewed as reals, with `interval`.
    ///
    /// # Errors
    ///
    /// Fails if no value is left.
    pub fn embed_real<D: Domain>(&self, domain: &mut D, interval: RealInterval) -> Outcome {
        if self.is_of_integers() {
            return self.embed(domain, &self.project(domain).meet_real(interval));
        } else if self.project_real(domain).intersection(interval).is_empty() {
            return Err(Failure);
        } else if self.x == self.y {
            return Ok(());
        }
        if let Some(name) = self.name {
            domain.embed_real(name, if self.x < self.y { interval } else { -interval })?;
        }
        domain.embed_real(self.x, domain.project_real(self.y) + interval)?;
        domain.embed_real(self.y, domain.project_real(self.x) - interval)
    }

    /// Both bounds, if those of the name or of the variables tell all that is known, and nothing overflows.
    #[inline]
    fn on_words<D: Domain>(&self, domain: &D) -> Option<(i64, i64)> {
        let bounds = |variable| (domain.lower(variable), domain.upper(variable));
        let (x, y) = match self.name {
            _ if !D::RELATIONAL && self.x != self.y => (bounds(self.x), bounds(self.y)),
            Some(name) if self.hold == Hold::Wholly && self.x < self.y => (bounds(name), (0, 0)),
            Some(name) if self.hold == Hold::Wholly => ((0, 0), bounds(name)),
            _ => return None,
        };
        // Bounds saturate, so at the extremes they may stand for more.
        let are_exact = x.0.min(y.0) > i64::MIN && x.1.max(y.1) < i64::MAX;
        x.0.checked_sub(y.1).zip(x.1.checked_sub(y.0)).filter(|_| are_exact)
    }

    fn narrow_operands<D: Domain>(&self, domain: &mut D, range: &Hull) -> Outcome {
        for (own, operator, other) in
            [(self.x, IntegerBinary::Add, self.y), (self.y, IntegerBinary::Subtract, self.x)]
        {
            let allowed = operator.forward(&domain.project(other).hull(), range);
            if !domain.project(own).hull().is_within(&allowed) {
                let narrowed = domain.project(own).restrict(&allowed.into());
                domain.embed(own, &narrowed)?;
            }
        }
        Ok(())
    }

    /// Turns a range of the difference into one of its name, or back.
    fn orient(&self, range: Hull) -> Hull {
        if self.x < self.y { range } else { IntegerUnary::Negate.forward(&range) }
    }

    fn is_of_integers(&self) -> bool {
        self.x.sort() == Sort::Integer && self.y.sort() == Sort::Integer
    }

    pub(crate) fn operands(&self) -> [Variable; 2] {
        [self.x, self.y]
    }

    /// The variables whose changes show those of the difference.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        self.operands().into_iter().chain(self.name)
    }

    /// Whether a domain could track it: the variables are two, and both integers or both reals.
    pub(crate) fn is_trackable(&self) -> bool {
        self.x != self.y && self.x.sort() == self.y.sort() && self.x.sort() != Sort::Set
    }

    /// The sum that its name stands for.
    pub(crate) fn summands(&self) -> Vec<(Integer, Variable)> {
        vec![(1.into(), self.x.min(self.y)), ((-1).into(), self.x.max(self.y))]
    }

    pub(crate) fn named(self, tracked: Option<(Variable, Hold)>) -> Self {
        let (name, hold) = tracked.unzip();
        Self { name, hold: hold.unwrap_or(Hold::Nothing), ..self }
    }
}
