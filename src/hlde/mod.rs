//! The hlde stage.
