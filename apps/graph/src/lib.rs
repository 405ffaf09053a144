//! Interactive layout of DOT graphs for segstation.
