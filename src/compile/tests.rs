//! Tests of the driver, from text to reports.
