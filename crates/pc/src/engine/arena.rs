//! The arena's entries: specialised propagators in place, and all others behind a pointer.

use lattice_core::{Domain, Outcome};

use crate::propagators::specialised::{
    Disequation, Equal, Equation, Inequality, Member, Operation, PseudoBoolean, Summand,
};
use crate::{Context, Propagator, Status};

macro_rules! entries {
    ($($name:ident($type:ty)),* $(,)?) => {
        pub(crate) enum ArenaEntry<D> {
            $($name($type),)*
            /// A propagator of this crate, which accounts for its own work.
            Boxed(Box<dyn Propagator<D>>),
            /// A user's propagator, whose runs may take any time.
            Foreign {
                propagator: Box<dyn Propagator<D>>,
                /// Whether it has ever read a variable through the context, and so sees what the lattice cannot hold.
                consults_context: bool,
            },
        }

        impl<D: Domain> ArenaEntry<D> {
            #[inline(always)]
            pub(super) fn run(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
                match self {
                    $(Self::$name(propagator) => propagator.propagate(domain, context),)*
                    Self::Boxed(propagator) => propagator.propagate(domain, context),
                    Self::Foreign { propagator, consults_context } => {
                        context.was_consulted = false;
                        let outcome = propagator.propagate(domain, context);
                        context.spend_unknown_time();
                        *consults_context |= context.was_consulted;
                        outcome
                    }
                }
            }

            pub(super) fn as_propagator(&mut self) -> &mut dyn Propagator<D> {
                match self {
                    $(Self::$name(propagator) => propagator,)*
                    Self::Boxed(propagator) | Self::Foreign { propagator, .. } => &mut **propagator,
                }
            }
        }
    };
}

entries! {
    Inequality3(Inequality<[Summand; 3]>),
    Inequality(Inequality<Box<[Summand]>>),
    Equation2(Equation<[Summand; 2]>),
    Equation3(Equation<[Summand; 3]>),
    Equation(Equation<Box<[Summand]>>),
    Disequation(Disequation),
    PseudoBoolean(PseudoBoolean),
    Equal(Equal),
    Member(Member),
    Operation(Operation),
}

impl<D: Domain> ArenaEntry<D> {
    pub(crate) fn boxed(propagator: impl Propagator<D>) -> Self {
        Self::Boxed(Box::new(propagator))
    }

    pub(crate) fn foreign(propagator: impl Propagator<D>) -> Self {
        Self::Foreign { propagator: Box::new(propagator), consults_context: false }
    }

    /// Whether it is a user's propagator that has never looked past the domain.
    pub(super) fn reads_domain_alone(&self) -> bool {
        matches!(self, Self::Foreign { consults_context: false, .. })
    }

    #[inline]
    pub(super) fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        match self {
            Self::Boxed(propagator) | Self::Foreign { propagator, .. } => {
                propagator.notify(position, domain, context)
            }
            _ => true,
        }
    }

    pub(super) fn memory(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Boxed(propagator) | Self::Foreign { propagator, .. } => {
                    size_of_val(&**propagator) + propagator.memory()
                }
                _ => 0,
            }
    }
}
