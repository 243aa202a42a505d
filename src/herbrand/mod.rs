//! The herbrand stage.
