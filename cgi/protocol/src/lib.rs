//! The functions and replies of the segstation protocol, with their text codec.
