//! The same program with other names and in another order, which must get the same verdict.

use hoarstone_front_hoare::parse;
use hoarstone_front_hoare::token::{Token, tokens};
use hoarstone_library::Input;
use hoarstone_source::Source;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;

pub fn disguised(text: &str) -> String {
    reversed(&renamed(text))
}

/// With new names, whose alphabetical order is the reverse of the old ones'. Those that an
/// imported file has too are kept.
fn renamed(text: &str) -> String {
    const UNRESERVED_WORDS: &str = "correctness partial strong total rewrite nothing min max abs old \
        allocated fresh seq set multiset map array in for return break continue ghost match case lambda \
        by datatype interface abstract implements private helper constructor super valid length keys \
        import _";
    let source = Source::new("", text);
    let imported = Input::Memory { name: "", bytes: text.as_bytes() }.imported_paths();
    let imported: String =
        imported.iter().map(|path| fs::read_to_string(path).unwrap() + " ").collect();
    let words = imported.split(|it: char| !it.is_alphanumeric() && it != '_');
    let kept: BTreeSet<_> = UNRESERVED_WORDS.split(' ').chain(words).collect();
    let mut names = tokens(&source);
    names.retain(|&(token, span)| token == Token::Name && !kept.contains(source.slice(span)));
    let distinct: BTreeSet<_> = names.iter().map(|&(_, span)| source.slice(span)).collect();
    let numbers: BTreeMap<_, _> = distinct.into_iter().rev().zip(1000..).collect();
    let mut text = text.to_owned();
    for (_, span) in names.into_iter().rev() {
        text.replace_range(
            span.start as usize..span.end as usize,
            &format!("q{}", numbers[source.slice(span)]),
        );
    }
    text
}

/// With the declarations, and the members of classes, in reverse order.
fn reversed(text: &str) -> String {
    let source = Source::new("", text);
    let declarations = parse(&source).0.declarations;
    text[..declarations[0].span.start as usize].to_owned()
        + &crate::order::reversed(&source, &declarations)
}
