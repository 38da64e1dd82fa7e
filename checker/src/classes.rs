//! The names of classes and the roles of variables, which a certificate may give for its readers.
//! No claim depends on them.

use crate::rejection::{Check, require};
use crate::terms::check_name;
use hoarstone_format::*;
use std::collections::BTreeSet;

pub fn check(certificate: &Certificate) -> Check {
    let Some(Additions { creation, class_field, classes, .. }) = &certificate.additions else {
        return Ok(());
    };
    let is = |id: &VariableId, kind: Kind, sort: Option<Sort>| {
        let variable = certificate.variables.get(id.index());
        variable.is_some_and(|it| it.kind == kind && Some(it.sort) == sort)
            && !certificate.is_ghost(*id)
    };
    let [numbers, objects] =
        [(Sort::OBJECT, Sort::INT), (Sort::INT, Sort::OBJECT)].map(|it| Sort::array(it.0, it.1));
    let fits = |[count, store, birth]: &[VariableId; 3]| {
        is(count, Kind::Global, Some(Sort::INT))
            && is(store, Kind::Global, objects)
            && is(birth, Kind::Field, numbers)
    };
    let is_model =
        creation.iter().all(fits) && class_field.iter().all(|it| is(it, Kind::Field, numbers));
    require(
        is_model,
        "the variables that encode objects must be real, and of their kinds and sorts",
    )?;
    let names = BTreeSet::from_iter(classes.iter().map(|class| &class.name));
    require(names.len() == classes.len(), "the names of the classes must be distinct")?;
    for (number, class) in classes.iter().enumerate() {
        let is_root = class.name == "object" && class.above.is_empty() && !class.is_abstract;
        if number == 0 {
            require(is_root, "the first class must be `object`")
        } else {
            check_name(&class.name)
        }?;
        let is_field = |id: &VariableId| {
            certificate.variables.get(id.index()).is_some_and(|it| it.kind == Kind::Field)
        };
        let exist = class.above.iter().all(|it| (1..classes.len()).contains(it))
            && class.fields.iter().all(is_field);
        require(exist, "a class must name only classes and fields that exist")?;
    }
    Ok(())
}
