//! A time limit holds however long a user's code takes, although the clock is not read after each run of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use treillis::pc::{Halt, Interrupt};
use treillis::prelude::*;

use super::ascending::by_meaning;

/// Far more than are followed by a reading of the clock.
const QUICK_RUNS: u32 = 3000;

/// Code that is quick many times, and then takes until past the deadline each time. It counts its slow runs.
#[derive(Clone)]
struct Slowing {
    runs: Arc<AtomicU32>,
    deadline: Instant,
}

impl Slowing {
    fn run(&self) {
        if self.runs.fetch_add(1, Ordering::Relaxed) >= QUICK_RUNS {
            std::thread::sleep(
                self.deadline.saturating_duration_since(Instant::now()) + Duration::from_millis(50),
            );
        }
    }
}

/// Each run wakes it again.
struct Creeping(Slowing, Variable);

impl<D: Domain> Propagator<D> for Creeping {
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        self.0.run();
        domain.narrow(self.1, Narrowing::AtLeast(domain.lower(self.1) + 1))?;
        Ok(Status::Open)
    }
}

fn assert_stops(load: impl FnOnce(Model, Variable, Slowing) -> Pc<Store<Interval>>) {
    let slowing = Slowing { runs: Arc::default(), deadline: Instant::now() + Duration::from_millis(300) };
    let mut model = Model::new();
    let x = model.integer(0..=QUICK_RUNS + 100);
    let mut pc = load(model, x, slowing.clone());
    pc.set_interrupt(Interrupt::new().with_deadline(slowing.deadline));
    assert_eq!(pc.propagate(), Err(Halt::Interrupted));
    // One slow run is expected, and a busy machine may be late to wake the thread that watches the deadline.
    assert!(slowing.runs.load(Ordering::Relaxed) <= QUICK_RUNS + 20);
}

#[test]
fn a_propagator_that_turns_slow_is_stopped() {
    assert_stops(|mut model, x, slowing| {
        let creeping =
            move |variables: &Arguments<Variable>| Creeping(slowing.clone(), variables.integers(1)[0]);
        model.post(by_meaning().with_propagator_for::<Store<Interval>, _>(creeping).apply((1, [x])));
        Pc::new(Store::new(), &model).unwrap()
    });
}

#[test]
fn so_is_one_that_was_added_to_the_solver() {
    assert_stops(|model, x, slowing| {
        let mut pc = Pc::new(Store::new(), &model).unwrap();
        pc.add(Creeping(slowing, x), [x]).unwrap();
        pc
    });
}

#[test]
fn so_is_the_enumeration_of_a_meaning() {
    assert_stops(|mut model, x, slowing| {
        let never = Predicate::new("never", [Parameter::INTEGER], move |_| {
            slowing.run();
            false
        });
        model.post(never.apply((x,)));
        Pc::new(Store::new(), &model).unwrap()
    });
}
