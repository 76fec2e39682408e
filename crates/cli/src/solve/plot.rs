//! `treillis solve --plot`.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use treillis::lattice_core::{Model, Paving};
use treillis::real::{Contractor, Effort, Hc4, RealSolver, System, Width};

use crate::error::{Error, Result};
use crate::files::has_extension;

#[derive(Args)]
#[command(next_help_heading = "Real systems")]
pub(super) struct Plot {
    /// Draw the boxes as SVG: into a file that ends in .svg, or in place of the table. Without --eps,
    /// curves and regions are split only as finely as the picture shows
    #[arg(long, value_name = "FILE")]
    plot: Option<Option<PathBuf>>,

    /// The two variables of the plot [default: the first two]
    #[arg(long, value_name = "X,Y", requires = "plot")]
    axes: Option<String>,

    /// Whether --eps was left out.
    #[arg(skip)]
    pub(super) is_coarse: bool,
}

/// A region is split about so many times along its longest side, which is as fine as the picture shows.
const RESOLUTION: f64 = 128.0;

impl Plot {
    pub(super) fn is_wanted(&self) -> bool {
        self.plot.is_some()
    }

    fn file(&self) -> Option<&PathBuf> {
        self.plot.as_ref()?.as_ref().filter(|path| has_extension(path, "svg"))
    }

    /// Fails if a plot is wanted of a problem that has no boxes.
    pub(super) fn forbid(&self) -> Result {
        if self.is_wanted() {
            Err(Error::Usage("--plot draws the boxes of a real system (Minibex)".into()))
        } else {
            Ok(())
        }
    }

    /// Without --eps, a curve or a region would be split far below a pixel, and never be finished.
    pub(super) fn coarsen(&self, solver: RealSolver, model: &Model) -> RealSolver {
        let Some(system) = self.is_coarse.then(|| System::new(model).ok()).flatten() else { return solver };
        let mut sides = system.domain().to_vec();
        let is_region = !system.is_determined() && model.goal().objective().is_none();
        if !is_region || Hc4::new(&system).contract(&mut sides, &mut Effort::new()).is_err() {
            return solver;
        }
        let longest = sides.iter().map(|side| side.width()).fold(0.0, f64::max);
        Width::new(longest / RESOLUTION).map_or(solver, |width| solver.with_precision(width))
    }

    /// The word after `--plot`, if it is no SVG file and so must be the problem.
    pub(super) fn misplaced_input(&self) -> Option<&PathBuf> {
        self.plot.as_ref()?.as_ref().filter(|_| self.file().is_none())
    }

    pub(super) fn takes_standard_output(&self) -> bool {
        self.is_wanted() && self.file().is_none()
    }

    /// The positions of the two variables, if a plot is wanted. Ask before the search, so that a misspelt name wastes no time.
    pub(super) fn axes(&self, names: &[String]) -> Result<Option<[usize; 2]>> {
        let Some(axes) = &self.axes else {
            return Ok(self.is_wanted().then_some([0, usize::from(names.len() > 1)]));
        };
        let find = |name: &str| names.iter().position(|known| *known == name.replace(' ', ""));
        // A name such as m(1,2) has a comma of its own.
        let found =
            axes.match_indices(',').find_map(|(at, _)| Some([find(&axes[..at])?, find(&axes[at + 1..])?]));
        let known = names[..names.len().min(10)].join(", ") + if names.len() > 10 { ", ..." } else { "" };
        found.map(Some).ok_or(Error::Usage(format!(
            "--axes {axes}: give two of the variables {known}, with a comma between"
        )))
    }

    pub(super) fn draw(&self, paving: &Paving, names: &[String], axes: [usize; 2]) -> Result {
        let svg = lab::plot_paving(paving, names, axes)?;
        match self.file() {
            Some(path) => fs::write(path, svg).map_err(|error| Error::about(path.display(), error)),
            None => Ok(io::stdout().write_all(svg.as_bytes())?),
        }
    }
}
