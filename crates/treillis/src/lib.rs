//! A constraint solver framework in which propagators get their strength from abstract domains.
