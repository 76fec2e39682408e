//! How finely a search over the reals works.

use std::fmt;
use std::str::FromStr;

/// A [`Width`] or a [`Gap`] was asked for that is negative, infinite or not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the number must be finite, and not negative")]
#[non_exhaustive]
pub struct AccuracyError;

macro_rules! accuracy {
    ($(#[$documentation:meta])* $name:ident = $default:literal) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
        pub struct $name(f64);

        impl $name {
            /// Checks a number. Zero asks for as much as doubles allow.
            ///
            /// # Errors
            ///
            /// Refuses NaN, an infinity and a negative number.
            pub const fn new(value: f64) -> Result<Self, AccuracyError> {
                if value.is_finite() && value >= 0.0 { Ok(Self(value.abs())) } else { Err(AccuracyError) }
            }

            /// The number.
            pub const fn get(self) -> f64 {
                self.0
            }
        }

        impl Eq for $name {}

        impl Default for $name {
            fn default() -> Self {
                Self($default)
            }
        }

        impl TryFrom<f64> for $name {
            type Error = AccuracyError;

            fn try_from(value: f64) -> Result<Self, AccuracyError> {
                Self::new(value)
            }
        }

        impl FromStr for $name {
            type Err = AccuracyError;

            fn from_str(text: &str) -> Result<Self, AccuracyError> {
                Self::new(text.parse().map_err(|_| AccuracyError)?)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(&self.0, formatter)
            }
        }
    };
}

accuracy! {
    /// The width below which a real variable is not split. The default is 10⁻⁸.
    ///
    /// ```
    /// use search::real::Width;
    ///
    /// assert_eq!(Width::new(1e-8)?, Width::default());
    /// assert!([f64::NAN, f64::INFINITY, -1e-300].into_iter().all(|width| Width::new(width).is_err()));
    /// # Ok::<(), search::real::AccuracyError>(())
    /// ```
    Width = 1e-8
}

accuracy! {
    /// How narrowly an optimum is enclosed: as a share of it, or of one if that is larger. The default is 10⁻⁶, and
    /// more than one counts as one.
    Gap = 1e-6
}
