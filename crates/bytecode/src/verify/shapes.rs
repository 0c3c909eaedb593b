//! A number for each distinct signature, so that comparing two costs the same however long they
//! are and however often the program asks for it.

use std::collections::HashMap;

use crate::{Program, Signature, Storage};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SignatureNumber(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) whole: SignatureNumber,
    /// What is left once a receiver is bound. `None` if the first parameter cannot be one.
    pub(super) bound: Option<SignatureNumber>,
}

/// Each table runs parallel to the program's.
pub(super) struct Shapes {
    pub(super) functions: Vec<Shape>,
    pub(super) delegates: Vec<Shape>,
    pub(super) class_methods: Vec<Vec<Shape>>,
    pub(super) interface_methods: Vec<Vec<Shape>>,
}

impl Shapes {
    pub(super) fn of<'a>(program: &'a Program) -> Self {
        let mut numbers = HashMap::new();
        let mut shape = |signature: &'a Signature| {
            let mut number = |parameters: &'a [Storage]| {
                let next = SignatureNumber(numbers.len());
                *numbers.entry((parameters, signature.result)).or_insert(next)
            };
            Shape {
                whole: number(&signature.parameters),
                bound: signature.parameters.strip_prefix(&[Storage::Object]).map(number),
            }
        };
        Self {
            functions: program.functions.iter().map(|it| shape(&it.signature)).collect(),
            delegates: program.delegates.iter().map(|it| shape(&it.signature)).collect(),
            class_methods: (program.classes.iter())
                .map(|class| class.methods.iter().map(|it| shape(&it.signature)).collect())
                .collect(),
            interface_methods: (program.interfaces.iter())
                .map(|interface| interface.methods.iter().map(&mut shape).collect())
                .collect(),
        }
    }
}
