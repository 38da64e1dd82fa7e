//! What a certificate tells its readers about objects: the classes by name, and the roles of variables.

use super::{Creation, Objects};
use crate::lower::plain;
use hoarstone_format::{Additions, Class, VariableId};
use hoarstone_program::ClassId;
use rustc_hash::FxHashSet;

impl Objects<'_> {
    /// `variable` gives a variable's index in the certificate. A program without classes or `new` adds nothing.
    pub fn describe(self, mut variable: impl FnMut(VariableId) -> VariableId) -> Additions {
        let Objects { program, encoding } = self;
        let (mut classes, mut taken) = (Vec::<Class>::new(), FxHashSet::default());
        let interfaces = Vec::from_iter(
            (1..program.classes.len()).filter(|&at| program.classes[at].is_abstract),
        );
        // The ancestors of the present class, but for `object`.
        let mut open = Vec::<usize>::new();
        for (number, class) in program.classes.iter().enumerate().filter(|_| !encoding.is_empty()) {
            let id = ClassId(number as u32);
            open.retain(|&ancestor| program.classes[ancestor].last >= id);
            let mut above = Vec::from_iter(
                open.last()
                    .iter()
                    .flat_map(|&&parent| [&[parent], &classes[parent].above[..]].concat()),
            );
            let is_implemented =
                |at: &&usize| program.classes[**at].instances.iter().any(|it| it.contains(&id));
            above.extend(Vec::from_iter(
                interfaces.iter().filter(is_implemented).filter(|it| !above.contains(it)),
            ));
            let mut name = plain("", &class.name);
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            let is_simple = |it: &&VariableId| {
                program.terms[**it].sort.as_array().is_some_and(|it| it.1.is_basic())
            };
            let fields = class.fields.iter().filter(is_simple).map(|&it| variable(it)).collect();
            classes.push(Class { name, is_abstract: class.is_abstract, above, fields });
            open.extend((number > 0).then_some(number));
        }
        let creation = encoding
            .creation
            .map(|Creation { count, store, birth }| [count, store, birth].map(&mut variable));
        Additions {
            creation,
            class_field: encoding.class_field.map(variable),
            classes,
            ..Additions::default()
        }
    }
}
