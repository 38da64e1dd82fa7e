//! The same declarations in another order. The tests of the command use this too.

use hoarstone_front_hoare::tree::{Declaration, Item};
use hoarstone_source::Source;

/// The text of the declarations, and of the members of classes, in reverse order.
pub fn reversed(source: &Source, declarations: &[Declaration]) -> String {
    let text = |declaration: &Declaration| match &declaration.item {
        Item::Class(class) => {
            let parent = class.parent.map_or("object", |parent| parent.text);
            format!(
                "class {} extends {parent} {} end\n",
                class.name.text,
                reversed(source, &class.members)
            )
        }
        _ => format!("{}\n", source.slice(declaration.span)),
    };
    declarations.iter().rev().map(text).collect()
}
