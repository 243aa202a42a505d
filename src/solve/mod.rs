//! The solve stage.
