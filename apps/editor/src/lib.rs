//! A constraint drawing editor for segstation.
