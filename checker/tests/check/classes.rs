//! What a certificate tells its readers about classes and creation. No claim depends on it.

use crate::support::*;

const MODEL: &str = "of their kinds and sorts";
const EXIST: &str = "only classes and fields that exist";

/// A class `Square` below an abstract `Shape`, and a claim that mentions the encoding.
fn described() -> Builder {
    let items = "var count: int; var store: int -> object; field birth, class_of: int;
        var ages: object -> int; local pool: int -> object;
        ghost var hidden: int; ghost field mark: int;";
    let mut b = Builder::new("PO+", items);
    let class = |name: &str, is_abstract, above, fields| Class {
        name: name.into(),
        is_abstract,
        above,
        fields,
    };
    let classes = vec![
        class("object", false, vec![], vec![b.variable("next")]),
        class("Shape", true, vec![], vec![b.variable("f")]),
        class("Square", false, vec![1], vec![b.variable("mark")]),
    ];
    let creation = Some(["count", "store", "birth"].map(|name| b.variable(name)));
    let class_field = Some(b.variable("class_of"));
    *b.additions() = Additions { creation, class_field, classes, ..b.additions().clone() };
    b.conclude("true or store[count].birth = o.class_of");
    b
}

#[test]
fn the_statement_does_not_depend_on_the_description() {
    let (mut b, text) = (described(), described().check().unwrap().statement().text().to_string());
    b.additions().classes[1].name = "Other".into();
    assert_eq!(b.check().unwrap().statement().text(), text);
    b.0.additions = None;
    assert_eq!(b.check().unwrap().statement().text(), text);
}

#[test]
fn the_variables_of_the_encoding_are_real_and_of_their_kinds_and_sorts() {
    // Of another sort, of another kind, and a ghost where there is one.
    let wrong: [&[&str]; 4] = [
        &["p", "u", "hidden"],
        &["a", "pool"],
        &["next", "ages", "mark"],
        &["next", "ages", "mark"],
    ];
    let b = described();
    for (position, names) in wrong.into_iter().enumerate() {
        for variable in names.iter().map(|name| b.variable(name)).chain([VariableId(u32::MAX)]) {
            let mut b = b.clone();
            let Additions { creation, class_field, .. } = b.additions();
            let mut roles = creation.iter_mut().flatten().chain(class_field);
            *roles.nth(position).unwrap() = variable;
            rejects(&b, Place::Certificate, MODEL);
        }
    }
}

#[test]
fn the_classes_have_plain_distinct_names_and_name_only_what_is_there() {
    type Change = fn(&mut Vec<Class>);
    let changes: [(Change, &str); 11] = [
        (|it| it[2].name = "Shape".into(), "must be distinct"),
        (|it| it[2].name = "object".into(), "must be distinct"),
        (|it| it[2].name = "null".into(), "plain identifier"),
        (|it| it[2].name = "Square or true".into(), "plain identifier"),
        (|it| it[0].name = "Root".into(), "must be `object`"),
        (|it| it[0].is_abstract = true, "must be `object`"),
        (|it| it[0].above.push(1), "must be `object`"),
        (|it| it[2].above.push(0), EXIST),
        (|it| it[2].above.push(3), EXIST),
        (|it| it[2].fields.push(VariableId(1)), EXIST),
        (|it| it[0].fields.push(VariableId(u32::MAX)), EXIST),
    ];
    for (change, condition) in changes {
        let mut b = described();
        change(&mut b.additions().classes);
        rejects(&b, Place::Certificate, condition);
    }
}
