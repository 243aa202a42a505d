//! A compiled `.gadt` document, as a request sees it.

use super::places::Places;
use crate::compile::Program;

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub program: &'a Program,
    pub places: &'a Places<'a>,
}
