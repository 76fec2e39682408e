//! Programs that use only the public API of Treillis. Run one with `cargo run -p treillis-examples -- NAME`.

pub mod analyser;
pub mod apart;
pub mod congruence;
pub mod experiments;
pub mod job_shop;
pub mod known_bits;
pub mod own_propagator;
pub mod sliding_sum;
pub mod spring;

/// The result of a program.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

// Some fences have a title, which is for the command's test of the manual.
#[allow(rustdoc::invalid_codeblock_attributes)]
#[cfg(doctest)]
mod manual {
    include!(concat!(env!("OUT_DIR"), "/manual.rs"));
}
