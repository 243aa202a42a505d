//! Tests of the whole stage, from text to tree and reports.
