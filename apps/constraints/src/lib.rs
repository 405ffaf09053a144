//! Constraint hierarchy solvers behind one trait.
