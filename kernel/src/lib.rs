//! The segstation kernel: clients, windows, input and displays.
