//! A model loaded once into a domain that is picked at run time, to be solved many times.

use std::sync::OnceLock;
use std::time::Instant;

use lattice_core::Model;
use search::{ErasedSolver, Limits};

use super::backend::Setup;
use super::configuration::Configuration;
use super::named_domain::{Choice, NamedDomain};
use crate::error::Error;

impl NamedDomain {
    /// Loads `model` into this domain with the settings of `configuration`, for a series of questions.
    ///
    /// It is not presolved, since later constraints may use any variable. A ready-made domain is chosen by the model as
    /// it is now, so it holds reals and sets only if the model has one.
    ///
    /// ```
    /// use treillis::NamedDomain;
    /// use treillis::prelude::*;
    ///
    /// let mut model = Model::new();
    /// let [x, y, z] = [(); 3].map(|()| model.integer(0..=9));
    /// let mut solver = NamedDomain::from(DomainChoice::Interval).solver(&model, &Configuration::default())?;
    /// let answer = solver.solve_assuming(&[x.less_than(y), z.at_least(2), y.less_than(x)])?;
    /// assert_eq!(answer, Answer::Refuted(vec![0, 2]));
    /// # Ok::<(), treillis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the model is ill formed or does not suit the domain.
    pub fn solver(&self, model: &Model, configuration: &Configuration) -> Result<ErasedSolver, Error> {
        self.solver_of(model, model, configuration)
    }

    /// Loads `part` into the domain that suits `whole`, whose other constraints may then be assumed or posted.
    pub(crate) fn solver_of(
        &self,
        whole: &Model,
        part: &Model,
        configuration: &Configuration,
    ) -> Result<ErasedSolver, Error> {
        whole.check()?;
        let Choice { backend, options, .. } = self.choose(whole, configuration);
        let (limits, started, footprint) = (&Limits::new(), Instant::now(), &OnceLock::new());
        Ok(backend
            .solver(&Setup { model: part, options: &options, configuration, limits, started, footprint })?
            .erase())
    }
}
