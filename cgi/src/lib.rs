//! An extended CGI: segments, overlapping views and minimal repaints.
