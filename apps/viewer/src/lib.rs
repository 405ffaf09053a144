//! A multi-view drawing viewer for segstation.
