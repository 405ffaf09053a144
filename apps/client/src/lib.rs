//! The segstation client library, with a GKS layer and widgets.
