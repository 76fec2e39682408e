//! Search on several threads and machines, with checkpoints.
//!
//! Each worker builds a solver of its own, and a subproblem travels as its path of decisions or as its boxes. So
//! any domain and any propagator will do: none has to be `Send`, `Clone` or serialisable.
//!
//! ```
//! use std::num::NonZeroUsize;
//! use std::ops::ControlFlow;
//!
//! use domains::{Bitset, Store};
//! use lattice_core::{Model, Terms};
//! use search::parallel::{Fingerprint, Parallelism};
//! use search::{Ending, Limits, Solver};
//!
//! let mut model = Model::new();
//! let (x, y) = (model.integer(1..=720), model.integer(1..=720));
//! model.post((x * y).equals(720));
//!
//! let standing = Parallelism::new().with_threads(NonZeroUsize::new(4).unwrap()).solve(
//!     Fingerprint::of(&model),
//!     &Limits::new(),
//!     || Solver::new(Store::<Bitset>::new(), &model),
//!     |_solution, _standing| ControlFlow::Continue(()),
//! )?;
//! assert_eq!((standing.ending, standing.statistics.solutions), (Some(Ending::Complete), 30));
//! # Ok::<(), search::parallel::Error>(())
//! ```

mod batch;
mod checkpoint;
mod checkpoint_file;
mod coordinator;
mod depth_first;
mod error;
mod exchange;
mod fingerprint;
mod messages;
#[cfg(feature = "mpi")]
mod mpi;
mod network;
mod parallelism;
mod pool;
mod queue;
mod reals;
mod remote;
mod router;
mod wire;

#[cfg(feature = "mpi")]
pub use self::mpi::{Mpi, MpiError};
pub use checkpoint::{Checkpoint, CheckpointFault};
pub use depth_first::Standing;
pub use error::Error;
pub use fingerprint::Fingerprint;
pub use network::Network;
pub use parallelism::{Overhead, Parallelism};
