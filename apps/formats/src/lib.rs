//! Picture formats to and from segstation protocol functions.
