//! Live constraint layout of boxes for segstation.
