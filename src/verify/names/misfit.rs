//! What can be wrong with one use of a name, seen within one version of a file.

use crate::names::references::Receiver;
use crate::names::{Definition, Names, Reference, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Misfit {
    /// Nothing in the file defines it.
    Undefined,
    /// Its arguments, or the fields of its literal, do not fit the definition.
    Arguments,
    /// It assigns to a constant.
    Constant,
    /// It assigns to a local variable that a lambda uses, where the language forbids that.
    Captured,
}

/// Uses with the same key are counted together across the versions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct MisfitKey<'a> {
    pub name: &'a [u8],
    pub owner: Option<&'a [u8]>,
    pub misfit: Misfit,
}

pub(super) fn misfit_of<'a>(names: &Names<'a>, reference: &Reference<'a>) -> Option<MisfitKey<'a>> {
    let owner = names.owner_of(reference);
    let misfit = match names.resolve(reference) {
        Target::Unknown if reference.receiver == Receiver::None || owner.is_some() => Misfit::Undefined,
        Target::Definition(definition) if !fits_an_overload(names, reference, definition) => {
            Misfit::Arguments
        }
        Target::Definition(definition) if reference.is_assigned() && is_final_here(definition, reference) => {
            Misfit::Constant
        }
        Target::Definition(definition) if reference.is_assigned() && is_captured(names, definition) => {
            Misfit::Captured
        }
        _ => return None,
    };
    Some(MisfitKey { name: reference.name, owner, misfit })
}

fn fits_an_overload<'a>(names: &Names<'a>, reference: &Reference<'a>, definition: &Definition<'a>) -> bool {
    let fits = |overload: &Definition<'a>| {
        overload
            .shape()
            .is_none_or(|shape| names.call(reference, &shape).is_none_or(|call| shape.accepts(&call)))
    };
    names.overloads(definition).any(fits)
}

/// A constructor gives constant members their values.
fn is_final_here(definition: &Definition, reference: &Reference) -> bool {
    let function = reference.leaf.ancestors().find(|outer| outer.traits().function);
    let is_constructor = function.and_then(|function| function.field("name")).map(|name| name.text())
        == definition.owner_name();
    definition.is_constant() && !(definition.owner.is_some() && is_constructor)
}

fn is_captured<'a>(names: &Names<'a>, definition: &Definition<'a>) -> bool {
    let captors = &names.tree.grammar.profile.names.final_captures;
    let is_in_captor = |reference: &Reference<'a>| {
        let mut inside_scope = reference.leaf.ancestors().take_while(|&outer| outer != definition.scope);
        inside_scope.any(|outer| captors.iter().any(|kind| outer.is(kind)))
            && names.resolve(reference).definition().is_some_and(|own| own.name == definition.name)
    };
    let uses = || names.references_in(definition.scope.range(), |name| name == definition.name.text());
    !captors.is_empty() && definition.is_local() && uses().iter().any(is_in_captor)
}
