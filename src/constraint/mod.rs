//! The constraint stage.
